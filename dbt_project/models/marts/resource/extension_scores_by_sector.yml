models:
  - name: extension_scores_by_sector
    description: One row a site, model and measured sector, on held-out weeks.
    data_tests:
      - grain: {arguments: {columns: [site_id, model, sector_deg]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: model, description: '{{ doc("extension_model") }}'}
      - name: sector_deg
        description: The centre of the 20° sector that the wind comes from.
      - name: sample_size
        description: The number of hours behind the row.
      - name: speed_rmse_ms
        description: Root mean squared error of speed, in m/s.
      - name: direction_rmse_deg
        description: That of direction, on the circle, from 3 m/s.
