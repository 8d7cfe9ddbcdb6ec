{% for cycle, part in [('daily', 'hour'), ('yearly', 'month')] %}
    select
        run_id,
        site_id,
        period,
        series,
        '{{ cycle }}' as cycle,
        date_part('{{ part }}', make_timestamp(epoch_us(valid_at))) as position,
        count(*) as sample_size,
        {{ exact_mean('wind_speed_ms') }} as wind_speed_ms
    from {{ ref('int_winds_compared') }}
    group by all
    {{ 'union all' if not loop.last }}
{% endfor %}
