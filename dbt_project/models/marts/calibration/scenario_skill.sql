{{ newest_scoring('scenario_scores') }}
