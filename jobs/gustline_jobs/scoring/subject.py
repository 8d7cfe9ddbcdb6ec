"""What gets scores of its own: one variable of one site, live or in backtest."""

from dataclasses import dataclass
from datetime import datetime

import pyarrow as pa
from sqlalchemy import Table

from gustline.warehouse.runs import Run


@dataclass(frozen=True)
class Subject:
    run: Run
    mode: str
    site_id: str
    variable: str
    step_minutes: int
    capacity_kw: float | None
    first_at: datetime  # of its issues
    last_at: datetime

    def read(self, query: str, **values: object) -> pa.Table:
        """The query must use `$site_id` and `$variable`."""
        return self.run.warehouse.table(query, site_id=self.site_id, variable=self.variable, **values)

    def write(self, table: Table, rows: pa.Table, **constants: object) -> None:
        self.run.write(table, rows, mode=self.mode, site_id=self.site_id, variable=self.variable, **constants)
