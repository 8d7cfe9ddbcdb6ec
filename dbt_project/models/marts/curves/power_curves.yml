models:
  - name: power_curves
    description: Measured power curves, from each site's newest run. One row a site or turbine and 0.5 m/s bin.
    data_tests:
      - grain: {arguments: {columns: [site_id, asset_id, wind_speed_ms]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: asset_id
        description: The turbine; null for the whole site.
      - name: wind_speed_ms
        description: The mean wind speed of the bin's hours, in m/s.
      - name: power_kw
        description: Their mean power, in kW.
      - name: power_sd_kw
        description: The standard deviation of their power, in kW.
      - name: sample_size
        description: The clean hours in the bin.
      - name: is_density_corrected
        description: Whether speeds were brought to air of 1.225 kg/m³, which needs temperature in most hours.
