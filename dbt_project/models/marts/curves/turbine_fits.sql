{{ newest_run('turbine_fits', 'site_id, asset_id') }}
