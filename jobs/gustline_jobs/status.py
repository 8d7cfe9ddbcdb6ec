"""How current each site's data and forecasts are."""

import pyarrow as pa

from gustline.warehouse.database import Warehouse


def status(warehouse: Warehouse) -> pa.Table:
    return warehouse.table(
        """
        with feeds as (
            select
                site_id,
                max(last_valid_at) filter (kind = 'observations') as measured_until,
                max(last_valid_at) filter (kind = 'nwp') as nwp_until
            from staging.stg_load_spans group by all
        ),
        issues as (
            select site_id, max(issued_at) as last_live_issue
            from intermediate.int_issues_current where mode = 'live' group by all
        )
        select site_id, kind, measured_until, nwp_until, last_live_issue
        from marts.sites left join feeds using (site_id) left join issues using (site_id)
        order by site_id
        """
    )
