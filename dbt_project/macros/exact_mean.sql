{# A mean that does not depend on the order in which threads add, so that exports repeat byte for byte. #}
{% macro exact_mean(value) -%}
    sum(round({{ value }} * 1e6)::bigint) / count({{ value }}) / 1e6
{%- endmacro %}
