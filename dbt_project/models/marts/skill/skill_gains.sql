select
    run_id,
    mode,
    site_id,
    variable,
    model,
    reference,
    reference_model,
    breakdown,
    case when breakdown = 'horizon' then bucket end as horizon_h,
    case when breakdown = 'month' then make_date(bucket // 100, bucket % 100, 1) end as month,
    case when breakdown = 'sector' then bucket end as sector_deg,
    sample_size,
    gain_pct,
    low_pct,
    high_pct,
    dm_statistic,
    p_value
from {{ source('results', 'gains') }}
semi join {{ ref('int_scores_current') }} using (run_id, mode, site_id, variable)
