"""The sites that a job works on."""

from collections.abc import Sequence
from difflib import get_close_matches

from gustline.errors import GustlineError
from gustline.warehouse.database import Warehouse


def chosen_sites(warehouse: Warehouse, wanted: Sequence[str]) -> list[str]:
    """The wanted sites, or all if none is named, in order of name."""
    known = warehouse.table("select site_id from marts.sites order by site_id")["site_id"].to_pylist()
    if not known:
        raise GustlineError("There are no sites yet; load them with `gustline ingest sites FILE`.")
    check_known(wanted, known)
    return sorted(set(wanted)) or list(known)


def check_known(wanted: Sequence[str], known: Sequence[str]) -> None:
    for site_id in sorted(set(wanted) - set(known)):
        similar = get_close_matches(site_id, known) or known[:10]
        hint = f"; did you mean {', '.join(similar)}?" if similar else "."
        raise GustlineError(f"There is no site {site_id!r}{hint}")


def sites_with_power_forecasts(warehouse: Warehouse, wanted: Sequence[str], model: str) -> list[str]:
    """The wanted sites, or else all for which a model's forecasts of power are stored."""
    site_ids = chosen_sites(warehouse, wanted)
    query = (
        "select model, list(distinct site_id) as sites from results.forecasts where variable = 'power_kw' group by all"
    )
    stored = {row["model"]: row["sites"] for row in warehouse.rows(query)}
    if not stored:
        raise GustlineError("No forecast of power is stored yet; run `gustline backtest` or `gustline forecast` first.")
    if model not in stored:
        raise GustlineError(f"No forecast of power by {model!r} is stored; there are {', '.join(sorted(stored))}.")
    if not wanted and not (site_ids := [site_id for site_id in site_ids if site_id in stored[model]]):
        raise GustlineError(f"The sites that {model!r} forecast have been withdrawn.")
    return site_ids
