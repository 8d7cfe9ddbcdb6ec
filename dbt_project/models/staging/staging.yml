models:
  - name: stg_sites
    description: One row a site, as last loaded.
    data_tests:
      - grain: {arguments: {columns: [site_id]}}

  - name: stg_power_curves
    description: "The points of each site's last given curve."
    data_tests:
      - grain: {arguments: {columns: [site_id, wind_speed_ms]}}

  - name: stg_observations
    description: One row for each row of measurements loaded.

  - name: stg_nwp
    description: One row for each NWP row loaded, with wind both as a speed and as a vector.

  - name: stg_runs
    description: One row a run.
    data_tests:
      - grain: {arguments: {columns: [run_id]}}

  - name: stg_load_spans
    description: One row for each site and series of each load that counts.

  - name: stg_reference
    description: One row for each reference row loaded, with wind both as a speed and as a vector.
