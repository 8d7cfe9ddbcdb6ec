select
    site_id,
    kind,
    capacity_kw,
    latitude,
    longitude,
    elevation_m,
    hub_height_m,
    timezone,
    tilt_deg,
    azimuth_deg
from {{ loaded('sites') }}
qualify row_number() over (partition by site_id order by load_id desc, file_row desc) = 1
