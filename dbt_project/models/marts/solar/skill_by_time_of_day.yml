models:
  - name: skill_by_time_of_day
    description: >-
      One row a mode, solar site, variable, model, step and time of day, over daylight after the warm-up, with all
      horizons together. Each model is judged on all that it forecast: compare those of like sample size.
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, step_minutes, time_of_day]}}
    columns:
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - {name: step_minutes, description: '{{ doc("step_minutes") }}'}
      - name: time_of_day
        description: The end of the interval on the site's clock; empty in the row for the whole day.
      - {name: sample_size, description: '{{ doc("sample_size") }}'}
      - name: mean_observed
        description: "The mean outcome, in the variable's unit."
      - name: bias
        description: "Mean error, forecast minus observed, in the variable's unit."
      - name: rmse
        description: "Root mean square error, in the variable's unit."
      - name: nrmse_pct
        description: RMSE in percent of the mean outcome.
