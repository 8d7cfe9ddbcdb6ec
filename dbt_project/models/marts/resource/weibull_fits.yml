models:
  - name: weibull_fits
    description: One row a site, series and sector of 50 hours or more, fitted as in the European Wind Atlas.
    data_tests:
      - grain: {arguments: {columns: [site_id, series, sector_deg]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: series
        description: >-
          'measured' over the campaign; 'estimate', 'matched' or 'reference' over the long term's modelled hours.
      - name: sector_deg
        description: The centre of the 20° sector that the wind comes from; null for all together.
      - name: sample_size
        description: The number of hours behind the row.
      - name: scale_ms
        description: The scale, A, in m/s.
      - name: shape
        description: The shape, k.
