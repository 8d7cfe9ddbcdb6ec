{{ newest_scoring('quantile_scores') }}
