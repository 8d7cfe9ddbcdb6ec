models:
  - name: yearly_wind
    description: One row a site, long-term series and calendar year.
    data_tests:
      - grain: {arguments: {columns: [site_id, series, year]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: series
        description: >-
          'estimate' has the least error hour by hour; 'matched' has the measured distribution, and is the one for
          energy; 'reference' is the node's own wind, at its own height.
      - name: year
        description: The year of valid_at, in UTC.
      - name: sample_size
        description: The number of hours behind the row.
      - name: wind_speed_ms
        description: Mean wind speed, in m/s.
      - name: rebuilt_pct
        description: Percent of the hours with a rebuilt value.
      - name: is_whole
        description: Whether at least 90 % of the year's hours are there and not rebuilt.
