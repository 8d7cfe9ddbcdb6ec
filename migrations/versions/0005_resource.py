"""Long-term extensions of wind campaigns."""

from alembic import op

revision = "0005"
down_revision = "0004"

TABLES = {
    "results.extensions": """
        run_id integer, site_id text, node text, model text, is_study boolean, height_m double,
        reference_height_m double, reference_step_h integer, correlation double, lag_h integer,
        has_site_curve boolean, rated_power_kw double, latitude double, longitude double
    """,
    "results.long_term_wind": """
        run_id integer, site_id text, series text, valid_at timestamptz, wind_speed_ms double,
        wind_direction_deg double, code text
    """,
    "results.campaign_wind": """
        run_id integer, site_id text, series text, valid_at timestamptz, wind_speed_ms double,
        wind_direction_deg double
    """,
    "results.reference_nodes": """
        run_id integer, site_id text, node text, height_m double, record_years double, sample_size integer,
        c1 double, c2 double, c3 double, c4 double, correlation double, is_candidate boolean, is_chosen boolean
    """,
    "results.extension_scores": """
        run_id integer, site_id text, protocol text, model text, is_chosen boolean, variable text,
        sample_size integer, rmse double, bias double, error_sd double, mae double, pearson double, spearman double,
        kendall double, peirce_3 double, false_alarm_3 double, peirce_9 double, false_alarm_9 double,
        peirce_12 double, false_alarm_12 double, c1 double, c2 double, c3 double, c4 double
    """,
    "results.extension_scores_by_sector": """
        run_id integer, site_id text, model text, sector_deg integer, sample_size integer, speed_rmse_ms double,
        direction_rmse_deg double
    """,
    "results.extension_predictors": """
        run_id integer, site_id text, predictor text, importance_pct double
    """,
    "results.weibull_fits": """
        run_id integer, site_id text, series text, sector_deg integer, sample_size integer, scale_ms double,
        shape double
    """,
    "results.wind_shear": """
        run_id integer, site_id text, height_m double, sample_size integer, wind_speed_ms double,
        gradient_per_s double, shear_exponent double
    """,
    "results.exceedance_levels": """
        run_id integer, site_id text, variable text, period_years integer, p50 double, p75 double, p90 double,
        link_sd double, climate_sd double
    """,
}


def upgrade() -> None:
    for name, columns in TABLES.items():
        op.execute(f"create table {name} ({columns})")
