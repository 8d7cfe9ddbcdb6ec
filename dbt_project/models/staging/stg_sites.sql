select
    site_id,
    kind,
    capacity_kw,
    latitude,
    longitude,
    elevation_m,
    hub_height_m,
    timezone
from {{ source('raw', 'sites') }}
qualify row_number() over (partition by site_id order by load_id desc, file_row desc) = 1
