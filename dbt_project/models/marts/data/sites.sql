select * from {{ ref('stg_sites') }}
