"""The first format: loads in `raw`; runs and their results in `results`."""

from alembic import op

revision = "0001"
down_revision = None

TABLES = {
    "results.issues": """
        run_id integer, site_id text, variable text, issued_at timestamptz, is_warm_up boolean,
        capacity_kw double, measurement_age_h smallint, has_nwp boolean[], nwp_direction_deg smallint[]
    """,
    "results.forecasts": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text,
        valid_at timestamptz, horizon_h smallint, value real
    """,
    "results.quantiles": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text,
        valid_at timestamptz, horizon_h smallint, value real, quantile_level double
    """,
    "results.scenarios": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text,
        valid_at timestamptz, horizon_h smallint, value real, scenario smallint
    """,
    "results.weights": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text,
        horizon_h smallint, member text, weight real
    """,
    "results.coefficients": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text,
        horizon_h smallint, term text, coefficient real
    """,
    "results.states": """
        run_id integer, site_id text, fingerprint text, issued_at timestamptz, last_load_id integer,
        state blob
    """,
    "raw.loads": """
        load_id integer, kind text, file_name text, checksum text, row_count bigint, loaded_at timestamptz
    """,
    "raw.load_spans": """
        load_id integer, kind text, site_id text, series text, first_valid_at timestamptz,
        last_valid_at timestamptz, first_available_at timestamptz, last_available_at timestamptz
    """,
    "raw.withdrawals": """
        load_id integer, withdrawn_at timestamptz, reason text
    """,
    "raw.sites": """
        load_id integer, file_row bigint, site_id text, kind text, capacity_kw double, latitude double,
        longitude double, elevation_m double, hub_height_m double, timezone text, tilt_deg double,
        azimuth_deg double
    """,
    "raw.observations": """
        load_id integer, file_row bigint, site_id text, asset_id text, valid_at timestamptz,
        available_at timestamptz, height_m double, wind_speed_ms double, wind_direction_deg double,
        power_kw double, ghi_wm2 double, temperature_c double, pressure_hpa double
    """,
    "raw.nwp": """
        load_id integer, file_row bigint, site_id text, nwp_model text, run_at timestamptz,
        valid_at timestamptz, available_at timestamptz, height_m double, wind_speed_ms double,
        wind_direction_deg double, u_ms double, v_ms double, ghi_wm2 double, temperature_c double,
        pressure_hpa double, predictors map(varchar, double)
    """,
    "raw.reference": """
        load_id integer, file_row bigint, site_id text, node text, valid_at timestamptz, height_m double,
        wind_speed_ms double, wind_direction_deg double, u_ms double, v_ms double, ghi_wm2 double,
        temperature_c double, pressure_hpa double, clear_sky_ghi_wm2 double,
        predictors map(varchar, double)
    """,
    "raw.power_curves": """
        load_id integer, file_row bigint, site_id text, wind_speed_ms double, power_kw double
    """,
    "raw.forecasts": """
        load_id integer, file_row bigint, site_id text, model text, issued_at timestamptz,
        valid_at timestamptz, available_at timestamptz, wind_speed_ms double, power_kw double,
        ghi_wm2 double
    """,
    "results.runs": """
        run_id integer, job text, mode text, status text, started_at timestamptz, finished_at timestamptz,
        product_version text, settings text, last_load_id integer, message text
    """,
    "results.run_notes": """
        run_id integer, site_id text, level text, message text
    """,
    "results.shaping": """
        last_load_id integer, project_digest text
    """,
    "results.scores": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text,
        bucket integer, sample_size integer, is_common_sample boolean, capacity_kw double, bias double,
        mae double, rmse double, within_tight_pct double, within_wide_pct double
    """,
    "results.gains": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text,
        bucket integer, sample_size integer, reference text, reference_model text, gain_pct double,
        low_pct double, high_pct double, dm_statistic double, p_value double
    """,
}


def upgrade() -> None:
    op.execute("create schema raw")
    op.execute("create schema results")
    for name, columns in TABLES.items():
        op.execute(f"create table {name} ({columns})")
