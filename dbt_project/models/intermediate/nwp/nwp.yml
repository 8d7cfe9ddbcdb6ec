models:
  - name: int_nwp_versioned
    description: >-
      One row a site, weather model, run, hour and version, at hub height. Impossible values are left out.
      Forecasts read this.
    data_tests:
      - grain: {arguments: {columns: [site_id, nwp_model, run_at, valid_at, available_at]}}
