"""Probabilistic scores, γ fits, portfolios and commitments."""

from alembic import op

revision = "0004"
down_revision = "0003"

TABLES = {
    "results.quantile_scores": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text, horizon_h integer,
        forecast_from double, forecast_to double, sample_size integer, pinball double, crps double,
        blend_pinball double, capacity_kw double
    """,
    "results.reliability": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text, horizon_h integer,
        forecast_from double, forecast_to double, sample_size integer, quantile_level double, below_pct double,
        at_or_below_pct double, pinball double
    """,
    "results.interval_coverage": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text, horizon_h integer,
        forecast_from double, forecast_to double, sample_size integer, nominal_pct double, coverage_pct double,
        width double
    """,
    "results.scenario_scores": """
        run_id integer, mode text, site_id text, variable text, model text, sample_size integer, crps double,
        energy_score double, variogram_score double
    """,
    "results.gamma_fits": """
        run_id integer, site_id text, model text, lead_h integer, sample_size integer, gamma double, gamma_low double,
        gamma_high double, intercept double, slope double, sigma double, breusch_pagan double,
        untransformed_breusch_pagan double, ar1 double, ar1_low double, ar1_high double, ar_order integer,
        ar_coefficients double[]
    """,
    "results.portfolios": """
        run_id integer, portfolio text, site_ids text[], quantile_levels double[]
    """,
    "results.announcements": """
        run_id integer, site_id text, model text, day date, issued_at timestamptz, valid_at timestamptz,
        announced_kw double, low_kw double, high_kw double, measured_kw double, is_outside boolean,
        delivered_kw double, stored_kwh double
    """,
    "results.storage_trials": """
        run_id integer, site_id text, model text, method text, battery text, battery_power_kw double,
        battery_energy_kwh double, sample_size integer, outside_pct double, outside_p90_pct double,
        meets_target boolean, revenue_lost_pct double, revenue_lost double, battery_loss_pct double
    """,
}


def upgrade() -> None:
    for name, columns in TABLES.items():
        op.execute(f"create table {name} ({columns})")
