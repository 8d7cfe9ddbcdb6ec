models:
  - name: exclusions
    description: One row a period that a user excluded.
    data_tests:
      - grain: {arguments: {columns: [load_id]}}
    columns:
      - name: load_id
        description: The load that records the exclusion; see marts.loads.
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: asset_id
        description: The only asset excluded; null for all.
      - name: height_m
        description: The only height excluded, in m; null for all.
      - name: variable
        description: The only variable excluded; null for all.
      - name: starts_at
        description: The start of the period.
      - name: ends_at
        description: The end of the period; null if it has none.
      - name: reason
        description: Why, in the user's words.
