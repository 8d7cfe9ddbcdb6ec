select * from ({{ newest_run('storage_trials', 'site_id, model') }}) as trials
where battery in ('none', 'given', 'smallest')
