select
    site_id,
    nwp_model,
    run_at,
    valid_at,
    available_at,
    wind_speed_ms,
    {{ direction_from('u_ms', 'v_ms') }} as wind_direction_deg,
    ghi_wm2,
    temperature_c,
    pressure_hpa
from {{ ref('int_nwp_versioned') }}
qualify available_at = max(available_at) over (partition by site_id, nwp_model, run_at, valid_at)
