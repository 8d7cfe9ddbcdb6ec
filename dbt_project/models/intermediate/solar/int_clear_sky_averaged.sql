with given as (
    select
        site_id,
        valid_at,
        arg_max(clear_sky_ghi_wm2, (load_id, file_row)) as ghi_wm2
    from {{ ref('stg_reference') }}
    where clear_sky_ghi_wm2 between 0 and 1500
    group by all
),

-- A row lasts as long as the shorter of the steps beside it, so that a gap is not taken for a step.
spans as (
    select
        *,
        least(epoch(valid_at - lag(valid_at) over rows_), epoch(lead(valid_at) over rows_ - valid_at)) as step_s
    from given
    window rows_ as (partition by site_id order by valid_at)
),

parts as (
    select
        site_id,
        ghi_wm2,
        least(step_s, 900) as part_s,
        ceil(epoch(valid_at) / 900) - unnest(range(ceil(step_s / 900)::bigint)) as quarter_number,
        step_s
    from spans
    where step_s <= 3600
)

select
    site_id,
    to_timestamp(900 * quarter_number) as valid_at,
    {{ exact_mean('ghi_wm2') }} as ghi_wm2,
    ceil(max(step_s) / 900)::integer as quarter_count
from parts
group by site_id, quarter_number
having sum(part_s) >= 600
