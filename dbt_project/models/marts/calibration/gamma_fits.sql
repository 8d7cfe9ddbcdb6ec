{{ newest_run('gamma_fits', 'site_id') }}
