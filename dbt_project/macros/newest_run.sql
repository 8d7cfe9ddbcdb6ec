{# The rows of a table of results from the newest run that wrote any for the same keys.
   A withdrawn site has none, since no later run could replace them. #}
{% macro newest_run(table, keys) -%}
    select * from {{ source('results', table) }}
    where site_id in (select site_id from {{ ref('stg_sites') }})
    qualify run_id = max(run_id) over (partition by {{ keys }})
{%- endmacro %}

{# The rows from the same scoring as marts.skill, so that none outlives the forecasts that it judged. #}
{% macro newest_scoring(table) -%}
    select * from {{ source('results', table) }}
    semi join {{ ref('int_scores_current') }} using (run_id, mode, site_id, variable)
{%- endmacro %}
