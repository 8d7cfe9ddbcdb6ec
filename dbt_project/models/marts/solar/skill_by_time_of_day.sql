with errors as (
    select
        errors.*,
        coalesce(
            timezone(sites.timezone, errors.valid_at),
            timezone('UTC', errors.valid_at) + to_hours(round(sites.longitude / 15)::integer)
        )::time as time_of_day
    from {{ ref('forecast_errors') }} as errors
    inner join {{ ref('stg_sites') }} as sites using (site_id)
    where sites.kind = 'solar' and not errors.is_night and not errors.is_warm_up
)

select
    mode,
    site_id,
    variable,
    model,
    step_minutes,
    time_of_day,
    count(*) as sample_size,
    avg(observed) as mean_observed,
    avg(error) as bias,
    sqrt(avg(error * error)) as rmse,
    case when mean_observed > 0 then 100 * rmse / mean_observed end as nrmse_pct
from errors
group by mode, site_id, variable, model, step_minutes, rollup (time_of_day)
