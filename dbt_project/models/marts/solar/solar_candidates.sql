select * replace (array_to_string(orders, ',') as orders)
from ({{ newest_run('solar_candidates', 'site_id') }}) as candidates
