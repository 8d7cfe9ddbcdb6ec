"""Gustline from Python. Jobs are imported when called, so that the command line starts quickly."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from gustline.workspace import Folder

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    import pandas as pd

    from gustline.warehouse.database import Warehouse


class Workspace:
    """A folder with a gustline.toml. Each method does what the command of its name does.

    Nothing is held open between calls. Times without a zone are UTC. Bad input raises `GustlineError`.
    """

    def __init__(self, path: Path | str = ".") -> None:
        self._folder = Folder.existing(path)

    @classmethod
    def init(cls, path: Path | str) -> "Workspace":
        from gustline_jobs.init import init

        return cls(init(Path(path)).root)

    def ingest(self, kind: str, *files: Path | str) -> list[int]:
        """Loads all the files or none, and returns their load numbers."""
        from gustline_jobs.ingest import ingest

        with self._open() as warehouse:
            return [load.load_id for load in ingest(warehouse, kind, [Path(file) for file in files])]

    def forecast(
        self,
        at: datetime | str | None = None,
        *,
        sites: Sequence[str] = (),
        horizon: int | None = None,
        all_models: bool = False,
    ) -> int:
        """Issues one live forecast, and returns the run's number."""
        from gustline_jobs.forecasting.job import Options, forecast

        with self._open() as warehouse:
            return forecast(warehouse, at, Options(tuple(sites), horizon, all_models)).run_id

    def backtest(
        self,
        start: datetime | str,
        end: datetime | str,
        *,
        every: str = "1h",
        sites: Sequence[str] = (),
        horizon: int | None = None,
        all_models: bool = False,
    ) -> int:
        """Replays and scores the issues from start to end, both included, and returns the run's number."""
        from gustline_jobs.forecasting.job import Options, backtest

        with self._open() as warehouse:
            return backtest(warehouse, start, end, every, Options(tuple(sites), horizon, all_models)).run_id

    def score(self, *, sites: Sequence[str] = ()) -> int:
        from gustline_jobs.score import score

        with self._open() as warehouse:
            return score(warehouse, sites).run_id

    def extend(self, *, sites: Sequence[str] = (), study: bool = False) -> int:
        """Extends wind campaigns to the span of their references, and returns the run's number."""
        from gustline_jobs.extension.job import extend

        with self._open() as warehouse:
            return extend(warehouse, sites, study=study).run_id

    def sql(self, query: str) -> "pd.DataFrame":
        from gustline.warehouse.query import ask, reading

        with reading(self._folder) as connection:
            return ask(connection, query).to_arrow_table().to_pandas()

    def _open(self) -> "AbstractContextManager[Warehouse]":
        from gustline.warehouse.database import Warehouse

        return Warehouse.open(self._folder)
