{{ newest_run('power_curves', 'site_id') }}
