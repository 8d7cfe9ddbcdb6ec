"""Exclusions, diagnoses and measured power curves."""

from alembic import op

revision = "0003"
down_revision = "0002"

TABLES = {
    "raw.exclusions": """
        load_id integer, site_id text, asset_id text, height_m double, variable text,
        starts_at timestamptz, ends_at timestamptz, reason text
    """,
    "results.diagnoses": "run_id integer, site_id text, diagnosis text, message text",
    "results.power_curves": """
        run_id integer, site_id text, asset_id text, wind_speed_ms double, power_kw double, power_std_kw double,
        sample_size bigint, is_density_corrected boolean
    """,
    "results.turbine_fits": """
        run_id integer, site_id text, asset_id text, model text, lower_cutoff double, upper_cutoff double,
        is_main boolean, rated_kw double, sample_size bigint, intercept double, slope double,
        intercept_error double, slope_error double, sigma double, r_squared double, breusch_pagan double,
        breusch_pagan_p double, speed_offset_ms double, density_kgm3 double, power_coefficient double
    """,
    "results.turbine_curves": """
        run_id integer, site_id text, asset_id text, model text, wind_speed_ms double, power_kw double,
        lower_kw double, upper_kw double
    """,
}


def upgrade() -> None:
    for name, columns in TABLES.items():
        op.execute(f"create table {name} ({columns})")
