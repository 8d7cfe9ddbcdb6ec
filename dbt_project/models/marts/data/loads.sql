select
    load_id,
    loads.kind,
    loads.file_name,
    loads.row_count,
    loads.loaded_at,
    loads.checksum,
    withdrawals.withdrawn_at,
    withdrawals.reason as withdrawal_reason
from {{ source('raw', 'loads') }} as loads
left join {{ source('raw', 'withdrawals') }} as withdrawals using (load_id)
