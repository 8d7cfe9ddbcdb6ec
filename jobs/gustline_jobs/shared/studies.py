"""A run that studies sites one by one, where a site that cannot be studied costs no other its results."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd
import pyarrow as pa

from gustline.errors import GustlineError
from gustline.warehouse.runs import Level, Run
from gustline.warehouse.tables import metadata
from gustline_jobs.shared.progress import progress

MOST_TOLD = 10

_Task = TypeVar("_Task")


@dataclass(frozen=True)
class Outcome:
    """What the study of one site gives."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # by their names in `results`
    warnings: list[str] = field(default_factory=list)
    refusal: str | None = None


def attempt(study: Callable[[_Task], Outcome], task: _Task) -> Outcome:
    """A refusal comes back as a value, also from a worker."""
    try:
        return study(task)
    except GustlineError as error:
        return Outcome(refusal=str(error))


def store(
    run: Run,
    site_ids: Sequence[str],
    outcomes: Iterable[Outcome],
    *,
    doing: str,
    refusal_level: Level,
    must_deliver: bool = True,
) -> None:
    """Takes the outcomes in the order of the sites. If all are refusals the run fails, unless it need not deliver."""
    refusals = []
    with progress(doing, len(site_ids)) as advance:
        for site_id, outcome in zip(site_ids, outcomes, strict=True):
            for name, rows in outcome.tables.items():
                table = pa.Table.from_pandas(rows, preserve_index=False)
                run.write(metadata.tables[f"results.{name}"], table, site_id=site_id)
            for warning in outcome.warnings:
                run.note(site_id, "warning", warning)
            if outcome.refusal:
                run.note(site_id, refusal_level, outcome.refusal)
                refusals.append(f"{site_id}: {outcome.refusal}")
            advance(1)
    if must_deliver and len(refusals) == len(site_ids):
        more = [f"And {len(refusals) - MOST_TOLD} more."] if len(refusals) > MOST_TOLD else []
        raise GustlineError("\n".join([*refusals[:MOST_TOLD], *more]))
