select
    load_id,
    kind,
    file_name,
    row_count,
    loaded_at,
    checksum
from {{ source('raw', 'loads') }}
