select
    site_id,
    wind_speed_ms,
    power_kw
from {{ loaded('power_curves') }}
qualify load_id = max(load_id) over (partition by site_id)
