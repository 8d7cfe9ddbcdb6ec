select
    load_id,
    site_id,
    asset_id,
    height_m,
    variable,
    starts_at,
    ends_at,
    reason
from {{ loaded('exclusions') }}
