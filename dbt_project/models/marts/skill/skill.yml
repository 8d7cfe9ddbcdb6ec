models:
  - name: skill
    description: >-
      One row a mode, site, variable, model and horizon, from the newest scoring. All models are judged on the
      same hours, after the warm-up and without the nights of solar sites.
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, horizon_h]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - {name: horizon_h, description: '{{ doc("horizon_h") }}'}
      - {name: sample_size, description: '{{ doc("sample_size") }}'}
      - &is_common_sample
        name: is_common_sample
        description: >-
          Whether the model has all the hours on which the others are judged. If not, compare it by its gains
          only.
      - &bias
        name: bias
        description: "Mean error, forecast minus observed, in the variable's unit."
      - &mae
        name: mae
        description: "Mean absolute error, in the variable's unit."
      - &rmse
        name: rmse
        description: "Root mean square error, in the variable's unit."
      - &bias_pct
        name: bias_pct
        description: Bias of power, in percent of capacity.
      - &mae_pct
        name: mae_pct
        description: MAE of power, in percent of capacity.
      - &rmse_pct
        name: rmse_pct
        description: RMSE of power, in percent of capacity.
      - &within_tight_pct
        name: within_tight_pct
        description: Percent of errors within 1 m/s, 50 W/m², or 15 % of capacity.
        data_tests:
          - between: {arguments: {low: 0, high: 100}}
      - &within_wide_pct
        name: within_wide_pct
        description: Percent of errors within 4 m/s, 150 W/m², or 30 % of capacity.
        data_tests:
          - between: {arguments: {low: 0, high: 100}}
      - &gain_over_nwp_pct
        name: gain_over_nwp_pct
        description: Percent by which RMSE is below that of raw NWP.
      - &gain_over_mos_pct
        name: gain_over_mos_pct
        description: Percent by which RMSE is below that of MOS.
      - &gain_over_persistence_pct
        name: gain_over_persistence_pct
        description: Percent by which RMSE is below that of persistence.
      - &gain_over_climatology_pct
        name: gain_over_climatology_pct
        description: Percent by which RMSE is below that of the 7-day climatology, at solar sites.
      - &gain_over_best_member_pct
        name: gain_over_best_member_pct
        description: "Percent by which RMSE is below that of a combination's best member; needs --all-models."
      - &gain_over_worst_member_pct
        name: gain_over_worst_member_pct
        description: >-
          Percent by which RMSE is below that of a combination's worst member; needs --all-models.

  - name: skill_by_month
    description: As marts.skill, by month, with all horizons together.
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, month]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - {name: month, description: '{{ doc("month") }}'}
      - {name: sample_size, description: '{{ doc("sample_size") }}'}
      - *is_common_sample
      - *bias
      - *mae
      - *rmse
      - *bias_pct
      - *mae_pct
      - *rmse_pct
      - *within_tight_pct
      - *within_wide_pct
      - *gain_over_nwp_pct
      - *gain_over_mos_pct
      - *gain_over_persistence_pct
      - *gain_over_climatology_pct
      - *gain_over_best_member_pct
      - *gain_over_worst_member_pct

  - name: skill_by_sector
    description: As marts.skill, by direction sector, with all horizons together.
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, sector_deg]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - {name: sector_deg, description: '{{ doc("sector_deg") }}'}
      - {name: sample_size, description: '{{ doc("sample_size") }}'}
      - *is_common_sample
      - *bias
      - *mae
      - *rmse
      - *bias_pct
      - *mae_pct
      - *rmse_pct
      - *within_tight_pct
      - *within_wide_pct
      - *gain_over_nwp_pct
      - *gain_over_mos_pct
      - *gain_over_persistence_pct
      - *gain_over_climatology_pct
      - *gain_over_best_member_pct
      - *gain_over_worst_member_pct
