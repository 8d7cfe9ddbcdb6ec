sources:
  - name: results
    tables:
      - name: quantile_scores
        description: Scores of quantiles.
      - name: reliability
        description: How often outcomes fell below each quantile.
      - name: interval_coverage
        description: Coverage and width of central intervals.
      - name: scenario_scores
        description: Scores of scenarios.
      - name: gamma_fits
        description: Fits of the γ model.
      - name: portfolios
        description: The portfolios that each run drew scenarios for.
      - name: announcements
        description: Replayed announcements.
      - name: storage_trials
        description: Commitments kept with batteries of many sizes.
