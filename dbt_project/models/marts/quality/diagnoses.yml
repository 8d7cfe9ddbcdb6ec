models:
  - name: diagnoses
    description: One row a suspected fault, from each site's newest diagnosis.
    data_tests:
      - grain: {arguments: {columns: [site_id, message]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: diagnosis
        description: >-
          The kind of fault: 'clock_offset', 'seasonal_clock_offset', 'reversed_direction', 'turned_direction',
          'wrong_unit', 'out_of_range', 'conflicting_rows', 'dead_sensor', 'frozen_sensor' or 'filled_gaps'.
      - name: message
        description: What was seen, and what to do about it.
