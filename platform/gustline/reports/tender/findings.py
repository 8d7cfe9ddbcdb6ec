"""What the marts hold about one site's newest extension."""

import json
from typing import Any

import pandas as pd

from gustline.errors import GustlineError
from gustline.warehouse.database import Warehouse

_SUMMARY = """
    select extensions.*, runs.finished_at, runs.product_version, runs.settings::text as settings, runs.last_load_id
    from marts.extensions join marts.runs using (run_id) where site_id = $site_id
"""


class Findings:
    def __init__(self, warehouse: Warehouse, site_id: str) -> None:
        self._warehouse, self.site_id = warehouse, site_id
        self._marts: dict[str, pd.DataFrame] = {}
        if not (rows := warehouse.rows(_SUMMARY, site_id=site_id)):
            raise GustlineError(f"Site {site_id!r} has no extension yet; make one with `gustline extend`.")
        self.summary: dict[str, Any] = rows[0] | {"settings": json.loads(rows[0]["settings"])}
        if self.summary["height_m"] is None:
            raise GustlineError(
                f"The files are named for a height, and site {site_id!r} has none. "
                "Load the site with its hub_height_m, and extend it again."
            )
        self.height = f"{self.summary['height_m']:g}"

    def __call__(self, mart: str, **equal: object) -> pd.DataFrame:
        """The site's rows of a mart that have these values, in the order of its columns."""
        if mart not in self._marts:
            query = f"select * exclude (run_id, site_id) from marts.{mart} where site_id = $site_id order by all"
            self._marts[mart] = self._warehouse.table(query, site_id=self.site_id).to_pandas()
        rows = self._marts[mart]
        for column, value in equal.items():
            rows = rows[rows[column] == value]
        return rows
