models:
  - name: quantile_skill
    description: "Scores of quantiles: one row a model and group of hours, from the newest scoring."
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, breakdown, horizon_h, forecast_from]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - name: breakdown
        description: >-
          'horizon', 'forecast' (by the size of blend's point forecast), or 'all' for all hours together.
      - {name: horizon_h, description: '{{ doc("horizon_h") }}'}
      - name: forecast_from
        description: "The lower end of the class of blend's point forecast, in the variable's unit."
      - name: forecast_to
        description: Its upper end; null for the top class.
      - {name: sample_size, description: '{{ doc("sample_size") }}'}
      - name: pinball
        description: "Mean pinball loss over the stored levels, in the variable's unit."
      - name: crps
        description: >-
          CRPS, integrated over the stored levels. With few levels it is too low, and compares only with the same
          levels.
      - name: blend_pinball
        description: The pinball loss of blend on the same hours.
      - name: capacity_kw
        description: "The site's capacity, for power."

  - name: reliability
    description: "How often outcomes fell below each quantile: one row a model, group of hours and level."
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, breakdown, horizon_h, forecast_from, quantile_level]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - name: breakdown
        description: >-
          'horizon', 'forecast' (by the size of blend's point forecast), or 'all' for all hours together.
      - {name: horizon_h, description: '{{ doc("horizon_h") }}'}
      - name: forecast_from
        description: "The lower end of the class of blend's point forecast, in the variable's unit."
      - name: forecast_to
        description: Its upper end; null for the top class.
      - {name: sample_size, description: '{{ doc("sample_size") }}'}
      - name: quantile_level
        description: The probability that the outcome is at most the quantile.
      - name: below_pct
        description: Percent of outcomes strictly below the quantile.
      - name: at_or_below_pct
        description: >-
          The same with ties, which occur at zero and at capacity. The level should lie between the two.
      - name: pinball
        description: "Mean pinball loss at this level, in the variable's unit."

  - name: interval_coverage
    description: One row a model, group of hours and central interval whose two levels were both stored.
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model, breakdown, horizon_h, forecast_from, nominal_pct]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - name: breakdown
        description: >-
          'horizon', 'forecast' (by the size of blend's point forecast), or 'all' for all hours together.
      - {name: horizon_h, description: '{{ doc("horizon_h") }}'}
      - name: forecast_from
        description: "The lower end of the class of blend's point forecast, in the variable's unit."
      - name: forecast_to
        description: Its upper end; null for the top class.
      - {name: sample_size, description: '{{ doc("sample_size") }}'}
      - name: nominal_pct
        description: "What the interval claims: 80 for the levels 0.1 and 0.9."
      - name: coverage_pct
        description: Percent of outcomes within it, ends included.
      - name: width
        description: "Its mean width, in the variable's unit."

  - name: scenario_skill
    description: "Scores of scenarios: one row a mode, site, variable and model."
    data_tests:
      - grain: {arguments: {columns: [mode, site_id, variable, model]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: mode, description: '{{ doc("mode") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: variable, description: '{{ doc("variable") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - name: sample_size
        description: The number of issues scored.
      - name: crps
        description: "Mean CRPS of the scenarios at single steps, in the variable's unit."
      - name: energy_score
        description: "Mean energy score over each issue's measured steps, in the variable's unit."
      - name: variogram_score
        description: Mean variogram score of order ½ over the same steps. It tells a wrong correlation.

  - name: gamma_fits
    description: >-
      The γ model fitted to all stored forecasts of power: one row a site, model and lead. It describes the past,
      and is no forecast.
    data_tests:
      - grain: {arguments: {columns: [site_id, model, lead_h]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - {name: model, description: '{{ doc("model") }}'}
      - name: lead_h
        description: Each hour is paired with the newest forecast made at least this many hours ahead.
      - {name: sample_size, description: '{{ doc("sample_size") }}'}
      - name: gamma
        description: The γ with the least Breusch–Pagan statistic, from 1 to 6.
      - name: gamma_low
        description: The least γ at which even scatter is accepted at 1 %; null if there is none.
      - name: gamma_high
        description: The greatest such γ.
      - name: intercept
        description: b0 in P^(1/γ) = b0 + b1 Q^(1/γ), with outcome P and forecast Q as shares of capacity.
      - name: slope
        description: b1 in the same.
      - name: sigma
        description: "The residuals' standard deviation."
      - name: breusch_pagan
        description: The studentised Breusch–Pagan statistic at that γ.
      - name: untransformed_breusch_pagan
        description: The same at γ = 1, which a constant band assumes to be small.
      - name: ar1
        description: "The residuals' AR(1) coefficient from hour to hour; null without enough consecutive hours."
      - name: ar1_low
        description: Its least value over windows of 30 days.
      - name: ar1_high
        description: Its greatest value over those windows.
      - name: ar_order
        description: The order, up to 6, with the least AIC.
      - name: ar_coefficients
        description: The coefficients at that order, from the nearest lag on.
