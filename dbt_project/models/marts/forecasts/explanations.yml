models:
  - name: model_weights
    description: >-
      One row a combination, issue, horizon and member. Every live issue is here, and a backtest's first of
      each day.
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, issued_at, horizon_h, member]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - {name: issued_at, description: '{{ doc("issued_at") }}'}
      - {name: horizon_h, description: '{{ doc("horizon_h") }}'}
      - name: member
        description: The model that is weighed.
      - name: weight
        description: "Its share. Shares sum to one; those of 'blend' are never negative."

  - name: filter_coefficients
    description: >-
      One row a filter, issue, horizon and term. A site's first live issue of each day is here, and a backtest's
      first of each week.
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, issued_at, horizon_h, term]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - {name: issued_at, description: '{{ doc("issued_at") }}'}
      - name: horizon_h
        description: The horizon; empty for the published filters, whose one state serves all.
      - name: term
        description: >-
          What the coefficient multiplies. x is the NWP's value; sin and cos are of its direction.
      - name: coefficient
        description: >-
          For the published filters, of the bias that is subtracted; for the others, of the correction that is
          added.
