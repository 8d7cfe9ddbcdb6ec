{{ newest_run('day_types', 'site_id') }}
