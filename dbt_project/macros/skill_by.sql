{# The current scores of one breakdown, with the gain over each reference beside them. #}
{% macro skill_by(breakdown, bucket, name) -%}
    with gains as (
        select
            run_id,
            mode,
            site_id,
            variable,
            model,
            bucket,
            {% for reference in ['nwp', 'mos', 'persistence', 'climatology', 'best_member', 'worst_member'] -%}
                max(gain_pct) filter (reference = '{{ reference }}') as gain_over_{{ reference }}_pct,
            {% endfor %}
        from {{ source('results', 'gains') }}
        where breakdown = '{{ breakdown }}'
        group by all
    )

    select
        run_id,
        mode,
        site_id,
        variable,
        model,
        {{ bucket }} as {{ name }},
        scores.sample_size,
        scores.is_common_sample,
        scores.bias,
        scores.mae,
        scores.rmse,
        scores.bias_pct,
        scores.mae_pct,
        scores.rmse_pct,
        scores.within_tight_pct,
        scores.within_wide_pct,
        gains.* exclude (run_id, mode, site_id, variable, model, bucket)
    from {{ ref('int_scores_current') }} as scores
    left join gains using (run_id, mode, site_id, variable, model, bucket)
    where scores.breakdown = '{{ breakdown }}'
{%- endmacro %}
