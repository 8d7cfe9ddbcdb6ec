"""The plot of a solar site's model selection."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gustline.drafts import draft_of, format_of
from gustline.reports.choice import only_site
from gustline.reports.figures import BLUE, ORANGE, RULE, house_style
from gustline.warehouse.database import Warehouse

FAMILIES = {"sarima": "SARIMA (p,q,P,Q)", "hmm": "Hidden Markov model (states)"}
FORMATS = (".svg", ".png", ".pdf")


def export_selection(warehouse: Warehouse, site_id: str | None, output: Path) -> None:
    suffix = format_of(output, FORMATS)
    candidates, lengths = (
        warehouse.table(f"from marts.{mart} where coalesce(site_id = $site_id, true)", site_id=site_id).to_pandas()
        for mart in ("solar_candidates", "solar_training_lengths")
    )
    thing = "selection" if site_id is None else f"selection for {site_id!r}"
    site_id = only_site(list(set(candidates.site_id)), thing, "run `gustline select`")
    with house_style(), draft_of(output) as draft:
        figure = Figure(figsize=(11, 6.5))
        figure.suptitle(f"{site_id}: energy score on held-out days, ± one standard error; the choice is orange")
        for (family, title), row in zip(FAMILIES.items(), figure.subplots(2, 3, sharey="row"), strict=True):
            for criterion, axes in zip(("aic", "bic"), row, strict=False):
                _against(axes, candidates[candidates.family == family], criterion)
            own = lengths[lengths.family == family].sort_values("training_days")
            row[2].plot(own.training_days, own.energy_score_wm2, "o-", color=ORANGE)
            row[2].set(xlabel="Days of training", title="The choice, by length of training")
            row[0].set(title=title, ylabel="Energy score, W/m²")
        figure.savefig(draft, format=suffix[1:], dpi=120)


def _against(axes: Axes, rows: pd.DataFrame, criterion: str) -> None:
    """The criterion counts from the family's best, on a scale that keeps the close ones apart."""
    excess, scores = rows[criterion] - rows[criterion].min(), rows.energy_score_wm2
    axes.errorbar(excess, scores, rows.energy_score_se_wm2, fmt="o", markersize=4, color=BLUE, ecolor=RULE)
    axes.plot(excess[rows.is_chosen], scores[rows.is_chosen], "o", markersize=8, color=ORANGE, zorder=3)
    is_named = rows.is_chosen | (len(rows) <= 10) | (scores == scores.max())
    for orders, x, y in zip(rows.orders[is_named], excess[is_named], scores[is_named], strict=True):
        axes.annotate(orders, (x, y), xytext=(0, 7), textcoords="offset points", ha="center", fontsize=8)
    axes.set_xscale("symlog", linthresh=10)
    axes.set_xlim(-3, max(2 * excess.max(), 10))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.set_xlabel(f"{criterion.upper()} above the lowest")
