models:
  - name: int_observations_checked
    description: One row a measured value, with its hour and whether it is physically possible.

  - name: int_sensors_averaged
    description: >-
      One row a sensor, hour and version. An hour gets a new version whenever a part of it or a correction
      arrives.
    data_tests:
      - grain: {arguments: {columns: [site_id, asset_id, height_m, variable, valid_at, available_at]}}

  - name: int_observations_versioned
    description: >-
      One row a site, hour and version, at hub height. A sensor's hour needs half its usual parts, and a
      farm's power half its turbines. Forecasts read this.
    data_tests:
      - grain: {arguments: {columns: [site_id, valid_at, available_at]}}
