models:
  - name: long_term_wind
    description: One row a site, series and hour of the reference's span. No hour is missing.
    data_tests:
      - grain: {arguments: {columns: [site_id, series, valid_at]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: series
        description: >-
          'estimate' has the least error hour by hour; 'matched' has the measured distribution, and is the one for
          energy; 'reference' is the node's own wind, at its own height.
      - {name: valid_at, description: '{{ doc("valid_at") }}'}
      - name: wind_speed_ms
        description: Mean wind speed, in m/s.
        data_tests:
          - not_null
      - {name: wind_direction_deg, description: '{{ doc("wind_direction_deg") }}'}
      - name: code
        description: >-
          'e' estimated; 'b' speed or direction from the reference; 'r' rebuilt from the days around; 'br', in the
          reference only, one of the two values rebuilt.
