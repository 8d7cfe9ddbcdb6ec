select
    site_id,
    node,
    valid_at,
    height_m,
    ghi_wm2,
    clear_sky_ghi_wm2,
    temperature_c,
    pressure_hpa,
    predictors,
    load_id,
    file_row,
    coalesce(wind_speed_ms, sqrt(u_ms * u_ms + v_ms * v_ms)) as wind_speed_ms,
    coalesce(wind_direction_deg, {{ direction_from('u_ms', 'v_ms') }}) as wind_direction_deg,
    coalesce(u_ms, -wind_speed_ms * sin(radians(wind_direction_deg))) as u_ms,
    coalesce(v_ms, -wind_speed_ms * cos(radians(wind_direction_deg))) as v_ms
from {{ loaded('reference') }}
