"""The whole extension of one campaign: choose, validate, refit, extend and sum up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gustline.errors import GustlineError
from gustline.methods.arrays import Flags, Floats
from gustline.methods.resource import summaries
from gustline.methods.resource.climate import matched, tender_power_kw
from gustline.methods.resource.models import EVERY_MODEL, LEAST_DIRECTIONS_H, QUICK
from gustline.methods.resource.nodes import Overlap, nearest, with_neighbours
from gustline.methods.resource.predictors import offered, wind_of
from gustline.methods.resource.reference import DIRECTION, YEAR_H, Node, rebuilt
from gustline.methods.resource.validation import HeldOut, Trial, on_blocks, on_random_hours
from gustline.methods.resource.winds import Wind


@dataclass(frozen=True)
class Protocol:
    models: Sequence[str] = QUICK
    draws: int = 0  # of the published validation on random hours
    least_days: int = 60
    least_correlation: float = 0.5


STUDY = Protocol(EVERY_MODEL, draws=20)


@dataclass(frozen=True)
class Extension:
    node: Node
    model: str
    correlation: float
    lag_h: int
    has_direction: bool  # whether the directions are estimated, rather than the reference's
    unused_fields: list[str]
    tables: dict[str, pd.DataFrame]


def extend(
    campaign: pd.DataFrame,
    nodes: Sequence[Node],
    protocol: Protocol,
    power_kw: Callable[[Floats], Floats] = tender_power_kw,
) -> Extension:
    """The campaign has `wind_speed_ms`, never missing, and `wind_direction_deg`, by the end of each hour."""
    nodes = [with_neighbours(node, nodes) for node in nodes]
    overlap = Overlap.of(campaign, nodes, protocol.least_days)
    # Each trial must have enough directions to learn from, or its scores would be the reference's.
    if not (has_direction := bool(campaign.loc[overlap.times, DIRECTION].count() >= 2 * LEAST_DIRECTIONS_H)):
        overlap.measured.direction_deg[:] = np.nan
    everything = np.ones(len(overlap.times), bool)
    comparison = overlap.comparison(everything)
    node = next(node for node in nodes if node.name == nearest(comparison))
    if not (correlation := comparison.correlation[node.name]) >= protocol.least_correlation:
        raise GustlineError(
            f"The correlation of the measured speeds with node {node.name} is {np.nan_to_num(correlation):.2f}, too "
            f"weak to extend from; at least {protocol.least_correlation:g} is needed. Check the clock, the "
            "anemometer and where the node lies."
        )

    held_out = on_blocks(overlap, protocol.models)
    rows, unused = offered(node, campaign.index)
    is_modelled = np.asarray(node.times.isin(rows.index))
    winds = _long_term(node, rows, Trial(overlap, [held_out.choice], everything), overlap, held_out)
    codes = quality_codes(node.wind, is_modelled & has_direction)
    modelled = {name: wind[is_modelled] for name, wind in winds.items()}
    tables = {
        "long_term_wind": pd.concat(
            summaries.hourly(name, node.times, wind).assign(code=codes[name]) for name, wind in winds.items()
        ),
        "campaign_wind": pd.concat(
            [summaries.hourly("measured", campaign.index, wind_of(campaign))]
            + [summaries.hourly(name, overlap.times, held_out.winds[name]) for name in winds]
        ),
        "reference_nodes": summaries.node_scores(campaign, nodes, comparison, node),
        "extension_scores": summaries.model_scores(
            held_out, overlap.measured, on_random_hours(overlap, protocol.models, protocol.draws)
        ),
        "extension_scores_by_sector": summaries.sector_scores(held_out, overlap.measured),
        "extension_predictors": summaries.importance(held_out),
        "weibull_fits": summaries.weibull_fits({"measured": wind_of(campaign)} | modelled),
        "exceedance_levels": summaries.levels(rows.index, modelled, held_out, overlap.measured, power_kw),
    }
    return Extension(node, held_out.choice, correlation, overlap.best_lag_h(node.name), has_direction, unused, tables)


def _long_term(node: Node, rows: pd.DataFrame, final: Trial, overlap: Overlap, held_out: HeldOut) -> dict[str, Wind]:
    """The three series. Where a predictor is missing the reference stands in, as it is or matched."""
    estimate = Wind(node.wind.speed_ms.copy(), node.wind.direction_deg.copy())
    places, measured_ms = node.times.get_indexer(rows.index), overlap.measured.speed_ms
    for start in range(0, len(rows), YEAR_H):  # a year at a time, to keep the products of predictors small
        year = slice(start, start + YEAR_H)
        estimate[places[year]] = final.fitted(held_out.choice, final.design(rows.iloc[year]))
    speed_ms = matched(node.wind.speed_ms, final.inputs.reference.speed_ms, measured_ms)
    speed_ms[places] = matched(estimate.speed_ms[places], held_out.winds[held_out.choice].speed_ms, measured_ms)
    winds = {"estimate": estimate, "matched": replace(estimate, speed_ms=speed_ms), "reference": node.wind}
    return {name: rebuilt(wind, node.times) for name, wind in winds.items()}


def quality_codes(reference: Wind, is_estimated: Flags) -> dict[str, np.ndarray]:
    """By series: `e` estimated, `b` from the reference, `r` rebuilt, `br` one value of each kind."""
    missing = np.isnan([reference.speed_ms, reference.direction_deg]).sum(0)
    ours = np.select([missing > 0, is_estimated], ["r", "e"], "b")
    return {"estimate": ours, "matched": ours, "reference": np.array(["b", "br", "r"])[missing]}
