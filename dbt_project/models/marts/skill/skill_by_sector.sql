{{ skill_by('sector', 'bucket', 'sector_deg') }}
