models:
  - name: int_reference_averaged
    description: >-
      One row a site, node, height, variable and hour, with the newest possible value loaded. Further predictors
      are variables too. A stamp inside an hour counts for the hour that it falls in.
    data_tests:
      - grain: {arguments: {columns: [site_id, node, height_m, variable, valid_at]}}

  - name: int_winds_compared
    description: One row a site, period, series and hour, from which roses, cycles and quantiles are drawn.
