models:
  - name: extension_predictors
    description: One row a site and predictor, with its weight in the forest's correction of speed.
    data_tests:
      - grain: {arguments: {columns: [site_id, predictor]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: predictor
        description: A field of the reference, a quantity derived from one, a group or a principal component.
      - name: importance_pct
        description: Its share of the error that shuffling each predictor in turn adds on held-out weeks.
