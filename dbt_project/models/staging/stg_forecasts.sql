select
    load_id,
    file_row,
    site_id,
    model,
    issued_at,
    valid_at,
    available_at,
    wind_speed_ms,
    power_kw,
    ghi_wm2
from {{ loaded('forecasts') }}
