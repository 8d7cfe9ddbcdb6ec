models:
  - name: extension_scores
    description: >-
      One row a site, protocol, model and variable, on hours that the model had not seen. Error is modelled minus
      measured.
    data_tests:
      - grain: {arguments: {columns: [site_id, protocol, model, variable]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: protocol
        description: >-
          'blocks' holds out whole weeks, and decides. 'random_hours' is the published mean of 20 draws; it needs
          --study.
      - {name: model, description: '{{ doc("extension_model") }}'}
      - name: is_chosen
        description: Whether this model makes the long-term series.
      - name: variable
        description: >-
          wind_speed_ms, power_kw (through the 10 MW curve) or wind_direction_deg (on the circle, from 3 m/s).
      - name: sample_size
        description: The number of hours behind the row.
      - name: rmse
        description: Root mean squared error, in the variable's unit.
      - name: bias
        description: Mean error.
      - name: error_sd
        description: Standard deviation of the error.
      - name: mae
        description: Mean absolute error.
      - name: pearson
        description: Pearson's correlation; not for direction.
      - name: spearman
        description: Spearman's correlation; not for direction.
      - name: kendall
        description: Kendall's tau-b; not for direction.
      - name: peirce_3
        description: Hit rate less false-alarm rate, for speed above 3 m/s or the power that goes with it.
      - name: false_alarm_3
        description: Share of the hours not above 3 m/s that were modelled above it.
      - name: peirce_9
        description: Hit rate less false-alarm rate, for speed above 9 m/s or the power that goes with it.
      - name: false_alarm_9
        description: Share of the hours not above 9 m/s that were modelled above it.
      - name: peirce_12
        description: Hit rate less false-alarm rate, for speed above 12 m/s or the power that goes with it.
      - name: false_alarm_12
        description: Share of the hours not above 12 m/s that were modelled above it.
      - name: c1
        description: Likeness of the whole rose to the measured one, from 0 to 100; on the rows of direction.
      - name: c2
        description: The same over sectors alone, without calms; on the rows of direction.
      - name: c3
        description: The same over speed classes alone; on the rows of direction.
      - name: c4
        description: Circular correlation with the measured directions; on the rows of direction.
