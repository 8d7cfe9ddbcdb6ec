sources:
  - name: results
    tables:
      - name: extensions
        description: Every version of marts.extensions.
      - name: long_term_wind
        description: Every version of marts.long_term_wind.
      - name: campaign_wind
        description: Every version of marts.campaign_wind.
      - name: reference_nodes
        description: Every version of marts.reference_nodes.
      - name: extension_scores
        description: Every version of marts.extension_scores.
      - name: extension_scores_by_sector
        description: Every version of marts.extension_scores_by_sector.
      - name: extension_predictors
        description: Every version of marts.extension_predictors.
      - name: weibull_fits
        description: Every version of marts.weibull_fits.
      - name: wind_shear
        description: Every version of marts.wind_shear.
      - name: exceedance_levels
        description: Every version of marts.exceedance_levels.
