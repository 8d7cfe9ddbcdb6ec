models:
  - name: campaign_coverage
    description: One row a site and month from the campaign's first to its last, empty months included.
    data_tests:
      - grain: {arguments: {columns: [site_id, month]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: month
        description: The first day of the month in which the hours lie, in UTC.
      - name: sample_size
        description: The number of hours behind the row.
      - name: coverage_pct
        description: Percent of the month's hours that have a measured speed.
      - name: wind_speed_ms
        description: Mean wind speed, in m/s.
