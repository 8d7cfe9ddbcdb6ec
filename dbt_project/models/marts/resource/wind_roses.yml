models:
  - name: wind_roses
    description: One row a site, period, series, sector and speed class that occurs.
    data_tests:
      - grain: {arguments: {columns: [site_id, period, series, sector_deg, speed_from_ms]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: period
        description: >-
          'campaign' for all measured hours, 'validation' for the held-out hours that all series share, or
          'long_term'.
      - name: series
        description: "'measured', 'estimate', 'matched' or 'reference'; see marts.long_term_wind."
      - name: sector_deg
        description: The centre of the 20° sector that the wind comes from.
      - name: speed_from_ms
        description: "The lower limit of the class: 0, 3, 9 or 12 m/s."
      - name: sample_size
        description: The number of hours behind the row.
      - name: frequency_pct
        description: Percent of all hours that have a direction.
