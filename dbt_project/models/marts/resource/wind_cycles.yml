models:
  - name: wind_cycles
    description: One row a site, period, series and hour of the day or month of the year.
    data_tests:
      - grain: {arguments: {columns: [site_id, period, series, cycle, position]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: period
        description: >-
          'campaign' for all measured hours, 'validation' for the held-out hours that all series share, or
          'long_term'.
      - name: series
        description: "'measured', 'estimate', 'matched' or 'reference'; see marts.long_term_wind."
      - name: cycle
        description: "'daily' or 'yearly'."
      - name: position
        description: The hour (0 to 23) or month (1 to 12) of valid_at, in UTC.
      - name: sample_size
        description: The number of hours behind the row.
      - name: wind_speed_ms
        description: Mean wind speed, in m/s.
