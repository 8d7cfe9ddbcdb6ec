{{ skill_by('horizon', 'bucket', 'horizon_h') }}
