{# The rows of a raw table, without those of withdrawn loads. #}
{% macro loaded(table) -%}
    {{ source('raw', table) }}
anti join {{ source('raw', 'withdrawals') }} using (load_id)
{%- endmacro %}
