{{ newest_run('extensions', 'site_id') }}
