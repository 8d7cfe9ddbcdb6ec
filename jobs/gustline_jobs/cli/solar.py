"""`classify`, `select`, and the exports of scenarios and of the selection's plot."""

from pathlib import Path
from typing import Annotated

import typer

from gustline_jobs.cli.app import Sites, Timezone, exports, warehouse_of
from gustline_jobs.cli.display import show_run, show_table

commands = typer.Typer()

OneSite = Annotated[str | None, typer.Option(metavar="ID", help="The site; needed if there are several.")]

_TYPES = """
    select site_id, method, day_type, day_count, round(clear_sky_index, 2) as clear_sky_index
    from marts.day_types where run_id = $run_id order by all
"""
_CHOSEN = """
    select site_id, family, orders, round(energy_score_wm2, 1) as energy_score_wm2,
        round(energy_score_se_wm2, 1) as standard_error, round(crps_wm2, 1) as crps_wm2, known_at as used_from
    from marts.solar_candidates where run_id = $run_id and is_chosen order by all
"""


@commands.command()
def classify(context: typer.Context, sites: Sites = None) -> None:
    """Find the day types of solar sites."""
    from gustline_jobs.solar.classify import classify

    with warehouse_of(context) as warehouse:
        run = classify(warehouse, sites or ())
        show_table(warehouse.table(_TYPES, run_id=run.run_id))
    show_run(run, "the types are in marts.day_types, and each day's in marts.classified_days.")


@commands.command()
def select(
    context: typer.Context,
    sites: Sites = None,
    to: Annotated[str | None, typer.Option(metavar="TIME", help="Use only what was known by then.")] = None,
    starts: Annotated[int, typer.Option(metavar="N", min=1, max=50, help="Starting points for each fit.")] = 3,
) -> None:
    """Choose the orders of the solar scenario models; takes minutes."""
    from gustline_jobs.solar.select import select

    with warehouse_of(context) as warehouse:
        run = select(warehouse, sites or (), to=to, starts=starts)
        show_table(warehouse.table(_CHOSEN, run_id=run.run_id))
    show_run(run, "all candidates are in marts.solar_candidates; `gustline export selection` plots them.")


@exports.command()
def scenarios(
    context: typer.Context,
    output: Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .parquet or .xlsx file.")],
    site: OneSite = None,
    variable: Annotated[str | None, typer.Option(metavar="NAME", help="By default power_kw, if there is any.")] = None,
    model: Annotated[str, typer.Option(metavar="NAME", help="Such as blend, hmm or sarima.")] = "blend",
    at: Annotated[str | None, typer.Option(metavar="TIME", help="The issue; by default the latest.")] = None,
    timezone: Timezone = "UTC",
) -> None:
    """Write one issue's scenarios for a controller: a row for each step, a column for each scenario."""
    from gustline.warehouse.exports import write
    from gustline_jobs.exports.scenarios import wide_scenarios

    with warehouse_of(context) as warehouse:
        table = wide_scenarios(warehouse, site, variable, model, at)
    print(f"{output}: {write(table, output, timezone=timezone):,} rows")


@exports.command()
def selection(
    context: typer.Context,
    output: Annotated[Path, typer.Option(metavar="FILE", help="An .svg, .png or .pdf file.")],
    site: OneSite = None,
) -> None:
    """Plot a solar site's model selection: energy score against AIC and BIC, and against training length."""
    from gustline.reports.selection import export_selection

    with warehouse_of(context) as warehouse:
        export_selection(warehouse, site, output)
    print(output)
