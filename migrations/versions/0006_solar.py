"""Solar forecasts' steps and nights, day types, and the selection of scenario models."""

from alembic import op

revision = "0006"
down_revision = "0005"

TABLES = {
    "results.day_types": "method text, day_type integer, variable text, day_count integer, clear_sky_index double",
    "results.day_type_profiles": "method text, day_type integer, daylight_share double, clear_sky_index double",
    "results.day_type_transitions": """
        method text, day_type integer, next_day_type integer, day_count integer, probability double
    """,
    "results.day_type_inertia": "method text, class_count integer, inertia_within double, inertia_between double",
    "results.classified_days": """
        method text, local_date date, day_type integer, membership double, clear_sky_index double
    """,
    "results.solar_candidates": """
        family text, orders integer[], known_at timestamptz, is_chosen boolean, parameter_count integer,
        start_count integer, training_days integer, test_days integer, aic double, bic double,
        energy_score_wm2 double, energy_score_se_wm2 double, crps_wm2 double
    """,
    "results.solar_stationarity": "adf_statistic double, p_value double",
    "results.solar_training_lengths": """
        family text, training_days integer, energy_score_wm2 double, parameter_rmse double
    """,
}


def upgrade() -> None:
    op.execute("alter table results.issues add column step_minutes smallint")
    op.execute("alter table results.issues add column is_night boolean[]")
    for name, columns in TABLES.items():
        op.execute(f"create table {name} (run_id integer, site_id text, {columns})")
