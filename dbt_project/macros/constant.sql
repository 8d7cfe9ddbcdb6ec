{# The whole number that a query gives. In an incremental build it is asked for beforehand and written into the
   model, since only a literal bound lets DuckDB pass over old row groups. #}
{% macro constant(query) -%}
    {%- if execute and is_incremental() -%}
        {%- set answer = run_query('select (' ~ query ~ ')::bigint').columns[0][0] -%}
        {{ 'null' if answer is none else answer }}::bigint
    {%- else -%}
        ({{ query }})
    {%- endif -%}
{%- endmacro %}

{# The same for the earliest of some times, less a margin. #}
{% macro earliest(column, rows, hours=0) -%}
    to_timestamp({{ constant('select floor(epoch(min(' ~ column ~ '))) from ' ~ rows) }} - {{ 3600 * hours }})
{%- endmacro %}
