models:
  - name: turbine_curves
    description: The main fits of marts.turbine_fits as curves. One row a turbine, model and speed.
    data_tests:
      - grain: {arguments: {columns: [site_id, asset_id, model, wind_speed_ms]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: asset_id
        description: The turbine; null if the rows name none.
      - name: model
        description: >-
          'cube_root' for P^(1/3) = b0 + b1 v, 'cubic' for P = P0 + a v³, with P in kW and v in m/s.
      - name: wind_speed_ms
        description: The wind speed, in m/s.
      - name: power_kw
        description: The mean power at that speed, in kW.
      - name: low_kw
        description: The lower end of the 95 % interval for one reading, in kW.
      - name: high_kw
        description: Its upper end, in kW.
