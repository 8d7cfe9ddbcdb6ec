{# For each site whose rows of a kind need shaping, the time from which they do: `since`, in order of arrival.
   A load that changes the site itself, its hub height perhaps, changes all of them. #}
{% macro changed_sites(kind) -%}
    select
        site_id,
        min(coalesce(first_available_at, '1800-01-01'::timestamptz)) as since
    from {{ source('raw', 'load_spans') }}
    where
        kind in ('sites', '{{ kind }}')
        {% if is_incremental() -%}
            and load_id > (select coalesce(max(last_load_id), 0) from {{ source('results', 'shaping') }})
        {%- endif %}
    group by site_id
{%- endmacro %}
