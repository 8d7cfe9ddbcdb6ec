{{ newest_scoring('interval_coverage') }}
