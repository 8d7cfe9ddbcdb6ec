"""The work on one campaign, as a worker does it: frames in, frames out."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from gustline.errors import GustlineError
from gustline.methods.arrays import Floats
from gustline.methods.resource.climate import shear, tender_power_kw
from gustline.methods.resource.extension import Extension, Protocol, extend
from gustline.methods.resource.nodes import LONG_ENOUGH_YEARS
from gustline.methods.resource.predictors import THIN_MONTH_H
from gustline.methods.resource.reference import YEAR_H, Node
from gustline.methods.wind.curves import given_curve
from gustline_jobs.extension.campaigns import Campaign
from gustline_jobs.shared.studies import Outcome

SUSPECT_LAG_H = 2
NOTABLE_SHARE = 0.02


def study(campaign: Campaign, protocol: Protocol) -> Outcome:
    if campaign.measured.empty:
        raise GustlineError("No wind speed was measured; load the campaign with `gustline ingest observations FILE`.")
    _check_one_height(campaign)
    nodes, refusals = [], []
    for name, fields in campaign.nodes.items():
        try:
            nodes.append(Node.from_fields(name, fields, campaign.height_m))
        except GustlineError as error:
            refusals.append(str(error))
    if not nodes:
        raise GustlineError(
            " ".join(refusals) or "There is no reference; load one with `gustline ingest reference FILE`."
        )
    power_kw = _power_curve(campaign)
    extension = extend(campaign.measured, nodes, protocol, power_kw)
    summary = {
        "node": extension.node.name,
        "model": extension.model,
        "is_study": protocol.draws > 0,
        "height_m": campaign.height_m,
        "reference_height_m": extension.node.height_m,
        "reference_step_h": extension.node.step_h,
        "correlation": extension.correlation,
        "lag_h": extension.lag_h,
        "has_site_curve": campaign.curve is not None,
        "rated_kw": power_kw(np.arange(0, 30, 0.5)).max(),
        "latitude": campaign.site["latitude"],
        "longitude": campaign.site["longitude"],
    }
    tables = {"extensions": pd.DataFrame([summary]), "wind_shear": shear(campaign.speeds_by_height), **extension.tables}
    return Outcome(tables, [*refusals, *_doubts(campaign, extension)])


def _check_one_height(campaign: Campaign) -> None:
    """Without a hub height, each hour is at the greatest height measured in the 30 days before it."""
    if campaign.site["hub_height_m"] or campaign.speeds_by_height.empty:
        return
    is_at_top = campaign.speeds_by_height[campaign.height_m].rolling("30D").count() > 0
    if (share := 1 - is_at_top.mean()) > NOTABLE_SHARE:
        raise GustlineError(
            f"{share:.0%} of the campaign's hours lie below its top, {campaign.height_m:g} m, which was not measured "
            "throughout. Load the site with a hub_height_m, to which all hours are then brought."
        )


def _power_curve(campaign: Campaign) -> Callable[[Floats], Floats]:
    if campaign.curve is None:
        return tender_power_kw
    capacity_kw = campaign.site["capacity_kw"] or campaign.curve[1].max()
    curve = given_curve(*campaign.curve, capacity_kw)
    return lambda speed_ms: capacity_kw * curve(speed_ms).astype(float)


def _doubts(campaign: Campaign, extension: Extension) -> Iterator[str]:
    learnt = extension.tables["campaign_wind"].query("series == 'estimate'").valid_at
    if (months := (learnt.dt.month.value_counts() >= THIN_MONTH_H).sum()) < 12:
        yield f"The campaign covers {months} of the 12 months. The rest borrow from them; P90 leaves that error out."
    codes = extension.tables["long_term_wind"].query("series == 'estimate'").code
    if (years := (codes != "r").sum() / YEAR_H) < LONG_ENOUGH_YEARS - 0.1:
        yield f"The reference holds only {years:.1f} years; a long-term mean calls for {LONG_ENOUGH_YEARS} or more."
    if (share := (codes == "r").mean()) > NOTABLE_SHARE:
        yield f"The reference lacks {share:.0%} of its hours. They are rebuilt (code r), and left out of P50 and P90."
    if not extension.has_direction:
        yield "Too few directions were measured, so they are the reference's and the code is b."
    elif (share := (codes == "b").mean()) > NOTABLE_SHARE:
        yield f"A predictor is missing in {share:.0%} of the hours, which keep the reference's wind (code b)."
    if extension.unused_fields:
        yield f"Left out, as too often missing or mere counters: {', '.join(extension.unused_fields)}."
    if len(heights := campaign.speeds_by_height.columns) and abs(heights - campaign.height_m).min() > 1:
        yield f"Nothing was measured at {campaign.height_m:g} m. P90 leaves out the error of the power law used."
    if abs(extension.lag_h) >= SUSPECT_LAG_H:
        way = "behind" if extension.lag_h > 0 else "ahead of"
        yield f"The campaign seems to run {abs(extension.lag_h)} hours {way} the reference; check both time zones."
