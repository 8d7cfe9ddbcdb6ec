select
    *,
    {% for score in ['bias', 'mae', 'rmse'] -%}
        100 * {{ score }} / capacity_kw as {{ score }}_pct,
    {% endfor %}
from {{ source('results', 'scores') }}
qualify run_id = max(run_id) over (partition by mode, site_id, variable)
