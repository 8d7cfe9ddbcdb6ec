{{ newest_run('turbine_curves', 'site_id, asset_id') }}
