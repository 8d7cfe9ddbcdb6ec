models:
  - name: int_clear_sky_averaged
    description: >-
      One row a site and quarter hour of a loaded clear-sky series. Finer rows are averaged; a coarser one is
      repeated over its `quarter_count` quarters.
    data_tests:
      - grain: {arguments: {columns: [site_id, valid_at]}}
