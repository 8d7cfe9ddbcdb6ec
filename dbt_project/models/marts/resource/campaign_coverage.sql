with measured as (
    select
        run_id,
        site_id,
        date_trunc('month', make_timestamp(epoch_us(valid_at) - 1))::date as month,
        count(*) as sample_size,
        {{ exact_mean('wind_speed_ms') }} as wind_speed_ms
    from {{ ref('campaign_wind') }}
    where series = 'measured'
    group by all
),

months as (
    select
        run_id,
        site_id,
        unnest(generate_series(min(month), max(month), interval 1 month))::date as month
    from measured
    group by run_id, site_id
)

select
    run_id,
    site_id,
    month,
    coalesce(measured.sample_size, 0) as sample_size,
    100 * coalesce(measured.sample_size, 0) / (24 * day(last_day(month))) as coverage_pct,
    measured.wind_speed_ms
from months
left join measured using (run_id, site_id, month)
