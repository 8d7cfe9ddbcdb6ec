"""Replays each site's announcements against what it produced, and sizes the battery that keeps them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np
import pandas as pd
import pyarrow as pa

from gustline.errors import GustlineError
from gustline.methods.uncertainty.battery import MOST_ENERGY_H, Battery, Plant, Trial
from gustline.methods.uncertainty.commitment import simulate_output
from gustline.settings.commitment import CommitmentSettings
from gustline.warehouse.database import Warehouse
from gustline.warehouse.runs import Run, start_run
from gustline.warehouse.tables import uncertainty
from gustline_jobs.commitment.announcements import Announcer, contract_of
from gustline_jobs.commitment.measurements import measured_power
from gustline_jobs.shared.progress import progress
from gustline_jobs.shared.sites import sites_with_power_forecasts

HISTORIES = 100
LEAST_SIMULATED_DAYS, TELLING_DAYS = 14, 180


@dataclass(frozen=True)
class Size:
    power_kw: float
    energy_kwh: float


def commitment(
    warehouse: Warehouse,
    sites: Sequence[str] = (),
    *,
    model: str = "blend",
    battery_kw: float | None = None,
    battery_kwh: float | None = None,
) -> Run:
    """Without sites, replays every site that has such forecasts. The run fails only if all of them do."""
    given = _size(battery_kw, battery_kwh)
    site_ids = sites_with_power_forecasts(warehouse, sites, model)
    asked = {"sites": site_ids, "model": model, "battery_kw": battery_kw, "battery_kwh": battery_kwh}
    with (
        start_run(warehouse, "commitment", "study", asked | warehouse.settings.commitment.model_dump()) as run,
        progress("Replaying", len(site_ids)) as advance,
    ):
        for site_id in site_ids:
            try:
                _study(run, site_id, model, given)
            except GustlineError as error:
                run.note(site_id, "error", str(error))
            advance(1)
        if len(errors := [note for note in run.notes if note.level == "error"]) == len(site_ids):
            raise GustlineError(f"{errors[0].site_id}: {errors[0].message}")
    return run


def _size(power_kw: float | None, energy_kwh: float | None) -> Size | None:
    if power_kw is None and energy_kwh is None:
        return None
    if (
        power_kw is None
        or energy_kwh is None
        or not all(isfinite(each) and each > 0 for each in (power_kw, energy_kwh))
    ):
        raise GustlineError("A battery needs both --battery-kw and --battery-kwh, each above zero.")
    return Size(power_kw, energy_kwh)


def _study(run: Run, site_id: str, model: str, given: Size | None) -> None:
    settings = run.warehouse.settings.commitment
    steps, step_minutes = _steps(run, site_id, model)
    capacity_kw = float(steps.capacity_kw.max())
    announced = (steps.announced * steps.capacity_kw / capacity_kw).to_numpy()
    produced = (steps.measured_kw / capacity_kw).clip(0, 1).to_numpy()
    contract = contract_of(settings, step_minutes)
    replayed = Plant(contract, announced, produced[None], settings.efficiency)
    plants = {"replay": replayed}

    days = np.count_nonzero(~np.isnan(produced)) * contract.step_h / 24
    histories = (
        simulate_output(announced, produced, contract.step_h, HISTORIES) if days >= LEAST_SIMULATED_DAYS else None
    )
    if histories is None:
        run.note(site_id, "warning", f"No Monte Carlo: it needs {LEAST_SIMULATED_DAYS} measured days with output.")
    else:
        plants["monte_carlo"] = replace(replayed, histories=histories)
    if days < TELLING_DAYS:
        run.note(site_id, "warning", f"Only {days:.0f} days are replayed; other seasons may need another battery.")

    battery = Battery(given.power_kw / capacity_kw, given.energy_kwh / capacity_kw) if given else None
    for method, plant in plants.items():
        trials = list(_trials(plant, settings, battery))
        run.write(
            uncertainty.storage_trials,
            _trial_rows(trials, plant, settings, capacity_kw),
            site_id=site_id,
            model=model,
            method=method,
        )
        named = dict(trials)
        if "smallest" not in named:
            run.note(site_id, "warning", f"By {method}, no battery of up to {MOST_ENERGY_H:g} h meets the target.")
        if plant is replayed:
            delivered, stored = plant.operate((named.get("given") or named.get("smallest") or named["none"]).battery)

    low, high = contract.edges(announced)
    shares = {
        "announced_kw": announced,
        "low_kw": low,
        "high_kw": high,
        "delivered_kw": delivered,
        "stored_kwh": stored,
    }
    rows = steps[["day", "issued_at", "valid_at", "measured_kw"]].assign(
        is_outside=pd.Series(contract.is_outside(announced, produced), dtype="boolean").mask(np.isnan(produced)),
        **{name: capacity_kw * values for name, values in shares.items()},
    )
    table = pa.Table.from_pandas(rows.dropna(subset="announced_kw"), preserve_index=False)
    run.write(uncertainty.announcements, table, site_id=site_id, model=model)


def _steps(run: Run, site_id: str, model: str) -> tuple[pd.DataFrame, int]:
    """Every step from the first day announced to the last, so that neighbours in the table are neighbours in time."""
    wanted_minutes = run.warehouse.settings.commitment.step_minutes
    measured, step_minutes = measured_power(run.warehouse, site_id, wanted_minutes)
    steps = Announcer(run.warehouse, site_id, model, step_minutes).steps()
    steps = steps[~steps.is_warm_up].assign(measured_kw=lambda rows: measured.reindex(rows.valid_at).to_numpy())
    if not (steps.measured_kw > 0).any():
        raise GustlineError("No power was measured on the days announced after the warm-up.")
    if step_minutes != wanted_minutes:
        message = f"Power is not measured every {wanted_minutes} minutes, so whole hours are judged, which is lenient."
        run.note(site_id, "warning", message)
    if missed := (steps.day.max() - steps.day.min()).days + 1 - steps.day.nunique():
        run.note(site_id, "warning", f"{missed} days are left out: no timely forecast covers them.")
    return steps.set_index("valid_at").asfreq(f"{step_minutes}min").reset_index(), step_minutes


def _trials(plant: Plant, settings: CommitmentSettings, given: Battery | None) -> Iterator[tuple[str, Trial]]:
    none = plant.attempt(Battery())
    frontier = [none] if none.outside_assured <= _allowed(settings) else plant.frontier(_allowed(settings))
    yield "none", none
    if given:
        yield "given", plant.attempt(given)
    if frontier:
        yield (
            "smallest",
            min(frontier, key=lambda each: each.battery.energy_h + settings.power_cost_kwh * each.battery.power),
        )
    yield from (("frontier", trial) for trial in frontier)
    yield from (("grid", trial) for trial in plant.grid())


def _allowed(settings: CommitmentSettings) -> float:
    return round(1 - settings.compliance, 12)


def _trial_rows(
    trials: list[tuple[str, Trial]], plant: Plant, settings: CommitmentSettings, capacity_kw: float
) -> pa.Table:
    produced_h = np.nansum(plant.histories) * plant.contract.step_h / len(plant.histories)
    return pa.Table.from_pylist(
        [
            {
                "battery": role,
                "battery_power_kw": trial.battery.power * capacity_kw,
                "battery_energy_kwh": trial.battery.energy_h * capacity_kw,
                "sample_size": np.count_nonzero(~np.isnan(plant.histories[0])),
                "outside_pct": 100 * trial.outside,
                "outside_p90_pct": 100 * trial.outside_assured if len(plant.histories) > 1 else None,
                "meets_target": trial.outside_assured <= _allowed(settings),
                "revenue_lost_pct": 100 * (trial.penalties_h + trial.losses_h) / produced_h,
                "revenue_lost": (trial.penalties_h + trial.losses_h) * capacity_kw / 1000 * settings.price_per_mwh,
                "battery_loss_pct": 100 * trial.losses_h / produced_h,
            }
            for role, trial in trials
        ]
    )
