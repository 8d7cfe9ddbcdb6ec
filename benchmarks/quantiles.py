"""Prints the tables of docs/uncertainty.md and docs/commitment.md, from the GEFCom2014 and GEFCom2012 wind farms."""

from pathlib import Path

from farms import gefcom2012, gefcom2014
from measure import Scratch, arguments, markdown, workspace

PERCENTILES = ",".join(str(level / 100) for level in range(1, 100))
DECILES = ",".join(str(level / 10) for level in range(1, 10))

# The contest scored each month apart.
CONTEST = """
    select avg(loss) as "pinball × 1000" from (
        select 1000 * avg((power_kw - value) * (quantile_level - (power_kw < value)::int) / capacity_kw) as loss
        from forecast_quantiles join observations_hourly using (site_id, valid_at) join sites using (site_id)
        where variable = 'power_kw' and model = 'blend' group by month(issued_at)
    )
"""
RELIABILITY = """
    select 100 * quantile_level as "level, %", avg(below_pct) as below, avg(at_or_below_pct) as "at or below"
    from reliability where model = 'blend' and breakdown = 'all' and quantile_level in (0.01, 0.1, 0.5, 0.9, 0.99)
    group by all order by all
"""
LOSSES = """
    select model, 1000 * avg(pinball / capacity_kw) filter (horizon_h = 1) as "pinball × 1000, 1 h",
        1000 * avg(pinball / capacity_kw) as "1–12 h"
    from quantile_skill where breakdown = 'horizon' group by all order by all
"""
COVERAGE = """
    select model, 100 * forecast_from / capacity_kw as "forecast from, %",
        weighted_avg(coverage_pct, sample_size) as "80 % covers",
        100 * weighted_avg(width / capacity_kw, sample_size) as "width, %"
    from interval_coverage join sites using (site_id)
    where nominal_pct = 80 and breakdown != 'horizon' group by all order by model, 2 nulls first
"""
FITS = """
    select site_id, gamma, gamma_low, gamma_high, untransformed_breusch_pagan, ar1, ar1_low, ar1_high, ar_order
    from gamma_fits where lead_h = 12 order by all
"""
# Sites made independent by giving each its scenarios in another order; and sites' own quantiles added up.
PORTFOLIO = """
    with shuffled as (
        select issued_at, valid_at, sum(value) as total from (
            select *,
                row_number() over (partition by site_id, issued_at, valid_at order by hash(site_id, scenario)) as n
            from scenarios where variable = 'power_kw'
        ) group by issued_at, valid_at, n
    ),
    limits as (
        select 'portfolio_quantiles' as method, valid_at, min(power_kw) as low, max(power_kw) as high
        from portfolio_quantiles where quantile_level in (0.1, 0.9) group by issued_at, valid_at
        union all
        select 'independent sites', valid_at, list(total order by total)[5], list(total order by total)[45]
        from shuffled group by issued_at, valid_at
        union all
        select 'summed quantiles', valid_at,
            sum(value) filter (quantile_level = 0.1), sum(value) filter (quantile_level = 0.9)
        from forecast_quantiles where variable = 'power_kw' group by issued_at, valid_at
    )
    select method, 100 * avg((total between low and high)::int) as "80 % covers",
        100 * avg(high - low) / (select sum(capacity_kw) from sites) as "width, %"
    from limits join (select valid_at, sum(power_kw) as total from observations_hourly group by all) using (valid_at)
    group by all order by all
"""
STORAGE = """
    select method, battery, 100 * avg(battery_power_kw / capacity_kw) as "power, %",
        avg(battery_energy_kwh / capacity_kw) as "energy, h", avg(outside_pct) as "outside, %",
        avg(revenue_lost_pct) as "revenue lost, %", count(*) as farms
    from commitments join sites using (site_id) group by all order by method desc, battery
"""


def show(space: Scratch, title: str, query: str, decimals: int = 1) -> None:
    print(f"\n{title}\n\n{markdown(space.sql(query), decimals)}", flush=True)


def contest(data: Path) -> None:
    with workspace(**gefcom2014(data)) as space:
        issues = ("--from", "2013-01-01", "--to", "2013-12-31", "--every", "24h", "--horizon", 24)
        print(f"GEFCom2014, 99 quantiles: {space.run('backtest', *issues, '--quantiles', PERCENTILES)}")
        show(space, "Under the contest's rules", CONTEST, 2)
        show(space, "Reliability", RELIABILITY)


def intervals(data: Path) -> None:
    with workspace(**gefcom2012(data)) as space:
        space.run(
            "backtest", "--from", "2010-01-01", "--to", "2010-12-31T23:00", "--quantiles", DECILES, "--all-models"
        )
        space.run("intervals")
        show(space, "GEFCom2012, deciles", LOSSES)
        show(space, "Coverage", COVERAGE)
        show(space, "The γ model at 12 h", FITS, 2)


def day_ahead(data: Path) -> None:
    with workspace(**gefcom2012(data)) as space:
        issues = ("--from", "2009-12-31T12:00", "--to", "2010-12-30T12:00", "--every", "24h", "--horizon", 36)
        space.run("backtest", *issues, "--quantiles", DECILES, "--scenarios", 49)
        show(space, "GEFCom2012, the four farms together", PORTFOLIO)
        for announce in ("forecast", "likeliest"):
            (space.root / "gustline.toml").write_text(f'[commitment]\nannounce = "{announce}"\n')
            show(space, f"Commitment, announcing the {announce}: {space.run('commitment')}", STORAGE)


def main() -> None:
    parts = {part.__name__.replace("_", "-"): part for part in (contest, intervals, day_ahead)}
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=parts, help="run one part")
    options = parser.parse_args()
    for name in [options.only] if options.only else parts:
        parts[name](options.data)


if __name__ == "__main__":
    main()
