models:
  - name: exceedance_levels
    description: >-
      One row a site, variable and length of future period. The levels leave out instrument error, losses and any
      trend of the climate.
    data_tests:
      - grain: {arguments: {columns: [site_id, variable, period_years]}}
    columns:
      - {name: run_id, description: '{{ doc("run_id") }}'}
      - {name: site_id, description: '{{ doc("site_id") }}'}
      - name: variable
        description: wind_speed_ms, from 'estimate'; or yearly_energy_mwh, gross, from 'matched'.
      - name: period_years
        description: "The years over which the mean is taken: 1, 10 or 20."
      - name: p50
        description: The long-term mean, in the variable's unit.
      - name: p75
        description: The level exceeded three times in four.
      - name: p90
        description: The level exceeded nine times in ten.
      - name: link_sd
        description: Standard deviation due to the link between campaign and reference.
      - name: climate_sd
        description: Standard deviation due to the spread between years.
