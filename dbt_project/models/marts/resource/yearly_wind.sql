select
    run_id,
    site_id,
    series,
    year(make_timestamp(epoch_us(valid_at))) as year,
    count(*) as sample_size,
    {{ exact_mean('wind_speed_ms') }} as wind_speed_ms,
    100 * count(*) filter (code in ('r', 'br')) / count(*) as rebuilt_pct,
    count(*) filter (code in ('e', 'b')) >= 0.9 * 8766 as is_whole
from {{ ref('long_term_wind') }}
group by all
