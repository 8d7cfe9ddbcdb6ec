{{ newest_run('announcements', 'site_id, model') }}
