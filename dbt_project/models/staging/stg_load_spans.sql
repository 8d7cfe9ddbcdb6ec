select *
from {{ loaded('load_spans') }}
