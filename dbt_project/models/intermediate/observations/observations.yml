models:
  - name: int_sensors_averaged
    description: >-
      One row a sensor, hour and version: the mean of the readings that are physically possible. An hour gets
      a new version whenever a part of it or a correction arrives.
    data_tests: &sensor_grain
      - grain: {arguments: {columns: [site_id, asset_id, height_m, variable, valid_at, available_at]}}

  - name: int_sensors_flagged
    description: The same rows, flagged for what is wrong with the sensor. No flag rests on anything known later.
    data_tests: *sensor_grain

  - name: int_power_flagged
    description: The rows of power, flagged anew against the wind and the last 30 days' power curve.
    data_tests: *sensor_grain

  - name: int_sensors_versioned
    description: One row a sensor, hour and version, with its final flag and its cleaned value.

  - name: int_observations_versioned
    description: >-
      One row a site, hour and version, at hub height. A farm's power needs half its turbines. Forecasts read this.
    data_tests: &site_grain
      - grain: {arguments: {columns: [site_id, valid_at, available_at]}}

  - name: int_quarters_averaged
    description: As int_sensors_averaged, by quarter hours, for the irradiance and power of solar sites.
    data_tests: *sensor_grain

  - name: int_irradiance_versioned
    description: One row a solar site, quarter hour and version, cleaned, where the data are that fine.
    data_tests: *site_grain
