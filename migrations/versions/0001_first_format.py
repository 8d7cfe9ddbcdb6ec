"""The first format: loads in `raw`; runs and their results in `results`."""

from alembic import op

revision = "0001"
down_revision = None

TABLES = {
    "raw.exclusions": """
        load_id integer, site_id text, asset_id text, height_m double, variable text, starts_at timestamptz,
        ends_at timestamptz, reason text
    """,
    "raw.forecasts": """
        load_id integer, file_row bigint, site_id text, model text, issued_at timestamptz, valid_at timestamptz,
        available_at timestamptz, wind_speed_ms double, power_kw double, ghi_wm2 double
    """,
    "raw.load_spans": """
        load_id integer, kind text, site_id text, series text, first_valid_at timestamptz, last_valid_at timestamptz,
        first_available_at timestamptz, last_available_at timestamptz
    """,
    "raw.loads": """
        load_id integer, kind text, file_name text, checksum text, row_count bigint, loaded_at timestamptz, mapping text
    """,
    "raw.nwp": """
        load_id integer, file_row bigint, site_id text, nwp_model text, run_at timestamptz, valid_at timestamptz,
        available_at timestamptz, height_m double, wind_speed_ms double, wind_direction_deg double, u_ms double,
        v_ms double, ghi_wm2 double, temperature_c double, pressure_hpa double, predictors map(text, double)
    """,
    "raw.observations": """
        load_id integer, file_row bigint, site_id text, asset_id text, valid_at timestamptz, available_at timestamptz,
        height_m double, wind_speed_ms double, wind_direction_deg double, power_kw double, ghi_wm2 double,
        temperature_c double, pressure_hpa double
    """,
    "raw.power_curves": "load_id integer, file_row bigint, site_id text, wind_speed_ms double, power_kw double",
    "raw.reference": """
        load_id integer, file_row bigint, site_id text, node text, valid_at timestamptz, height_m double,
        wind_speed_ms double, wind_direction_deg double, u_ms double, v_ms double, ghi_wm2 double, temperature_c double,
        pressure_hpa double, clear_sky_ghi_wm2 double, predictors map(text, double)
    """,
    "raw.sites": """
        load_id integer, file_row bigint, site_id text, kind text, capacity_kw double, latitude double,
        longitude double, elevation_m double, hub_height_m double, timezone text, tilt_deg double, azimuth_deg double
    """,
    "raw.withdrawals": "load_id integer, withdrawn_at timestamptz, reason text",
    "results.announcements": """
        run_id integer, site_id text, model text, local_date date, issued_at timestamptz, valid_at timestamptz,
        announced_kw double, low_kw double, high_kw double, observed_kw double, is_outside boolean, delivered_kw double,
        stored_kwh double
    """,
    "results.campaign_wind": """
        run_id integer, site_id text, series text, valid_at timestamptz, wind_speed_ms double, wind_direction_deg double
    """,
    "results.classified_days": """
        run_id integer, site_id text, method text, local_date date, day_type integer, membership double,
        clear_sky_index double
    """,
    "results.coefficients": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text, horizon_h smallint, term text,
        coefficient real
    """,
    "results.custom_build": "digest text, failure text",
    "results.day_type_inertia": """
        run_id integer, site_id text, method text, class_count integer, inertia_within double, inertia_between double
    """,
    "results.day_type_profiles": """
        run_id integer, site_id text, method text, day_type integer, daylight_share double, clear_sky_index double
    """,
    "results.day_type_transitions": """
        run_id integer, site_id text, method text, day_type integer, next_day_type integer, day_count integer,
        probability double
    """,
    "results.day_types": """
        run_id integer, site_id text, method text, day_type integer, variable text, day_count integer,
        clear_sky_index double
    """,
    "results.diagnoses": "run_id integer, site_id text, diagnosis text, message text",
    "results.duties": "duty text, due_at timestamptz, attempted_at timestamptz, failure text",
    "results.exceedance_levels": """
        run_id integer, site_id text, variable text, period_years integer, p50 double, p75 double, p90 double,
        link_sd double, climate_sd double
    """,
    "results.extension_predictors": "run_id integer, site_id text, predictor text, importance_pct double",
    "results.extension_scores": """
        run_id integer, site_id text, protocol text, model text, is_chosen boolean, variable text, sample_size integer,
        rmse double, bias double, error_sd double, mae double, pearson double, spearman double, kendall double,
        peirce_3 double, false_alarm_3 double, peirce_9 double, false_alarm_9 double, peirce_12 double,
        false_alarm_12 double, c1 double, c2 double, c3 double, c4 double
    """,
    "results.extension_scores_by_sector": """
        run_id integer, site_id text, model text, sector_deg integer, sample_size integer, speed_rmse_ms double,
        direction_rmse_deg double
    """,
    "results.extensions": """
        run_id integer, site_id text, node text, model text, is_study boolean, height_m double,
        reference_height_m double, reference_step_h integer, correlation double, lag_h integer, has_site_curve boolean,
        rated_kw double, latitude double, longitude double
    """,
    "results.forecasts": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text, valid_at timestamptz,
        horizon_h smallint, value real
    """,
    "results.gains": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text, bucket integer,
        sample_size integer, reference text, reference_model text, gain_pct double, low_pct double, high_pct double,
        dm_statistic double, p_value double
    """,
    "results.gamma_fits": """
        run_id integer, site_id text, model text, lead_h integer, sample_size integer, gamma double, gamma_low double,
        gamma_high double, intercept double, slope double, sigma double, breusch_pagan double,
        untransformed_breusch_pagan double, ar1 double, ar1_low double, ar1_high double, ar_order integer,
        ar_coefficients double[]
    """,
    "results.interval_coverage": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text, horizon_h integer,
        forecast_from double, forecast_to double, sample_size integer, nominal_pct double, coverage_pct double,
        width double
    """,
    "results.issues": """
        run_id integer, site_id text, variable text, issued_at timestamptz, is_warm_up boolean, capacity_kw double,
        measurement_age_h smallint, has_nwp boolean[], nwp_direction_deg smallint[], step_minutes smallint,
        is_night boolean[]
    """,
    "results.long_term_wind": """
        run_id integer, site_id text, series text, valid_at timestamptz, wind_speed_ms double,
        wind_direction_deg double, code text
    """,
    "results.portfolios": "run_id integer, portfolio text, site_ids text[], quantile_levels double[]",
    "results.power_curves": """
        run_id integer, site_id text, asset_id text, wind_speed_ms double, power_kw double, power_sd_kw double,
        sample_size bigint, is_density_corrected boolean
    """,
    "results.quantile_scores": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text, horizon_h integer,
        forecast_from double, forecast_to double, sample_size integer, pinball double, crps double,
        blend_pinball double, capacity_kw double
    """,
    "results.quantiles": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text, valid_at timestamptz,
        horizon_h smallint, value real, quantile_level double
    """,
    "results.reference_nodes": """
        run_id integer, site_id text, node text, height_m double, record_years double, sample_size integer, c1 double,
        c2 double, c3 double, c4 double, correlation double, is_candidate boolean, is_chosen boolean
    """,
    "results.reliability": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text, horizon_h integer,
        forecast_from double, forecast_to double, sample_size integer, quantile_level double, below_pct double,
        at_or_below_pct double, pinball double
    """,
    "results.run_notes": "run_id integer, site_id text, level text, message text",
    "results.runs": """
        run_id integer, job text, mode text, status text, started_at timestamptz, finished_at timestamptz,
        product_version text, settings text, last_load_id integer, message text
    """,
    "results.scenario_scores": """
        run_id integer, mode text, site_id text, variable text, model text, sample_size integer, crps double,
        energy_score double, variogram_score double
    """,
    "results.scenarios": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text, valid_at timestamptz,
        horizon_h smallint, value real, scenario smallint
    """,
    "results.scores": """
        run_id integer, mode text, site_id text, variable text, model text, breakdown text, bucket integer,
        sample_size integer, is_common_sample boolean, capacity_kw double, bias double, mae double, rmse double,
        within_tight_pct double, within_wide_pct double
    """,
    "results.shaping": "last_load_id integer, project_digest text",
    "results.solar_candidates": """
        run_id integer, site_id text, family text, orders integer[], known_at timestamptz, is_chosen boolean,
        parameter_count integer, start_count integer, training_days integer, test_days integer, aic double, bic double,
        energy_score_wm2 double, energy_score_se_wm2 double, crps_wm2 double
    """,
    "results.solar_stationarity": "run_id integer, site_id text, adf_statistic double, p_value double",
    "results.solar_training_lengths": """
        run_id integer, site_id text, family text, training_days integer, energy_score_wm2 double, parameter_rmse double
    """,
    "results.states": """
        run_id integer, site_id text, fingerprint text, issued_at timestamptz, last_load_id integer, is_young boolean,
        file text
    """,
    "results.storage_trials": """
        run_id integer, site_id text, model text, method text, battery text, battery_power_kw double,
        battery_energy_kwh double, sample_size integer, outside_pct double, outside_p90_pct double,
        is_compliant boolean, revenue_lost_pct double, revenue_lost double, battery_loss_pct double
    """,
    "results.turbine_curves": """
        run_id integer, site_id text, asset_id text, model text, wind_speed_ms double, power_kw double, low_kw double,
        high_kw double
    """,
    "results.turbine_fits": """
        run_id integer, site_id text, asset_id text, model text, lower_cutoff double, upper_cutoff double,
        is_main boolean, rated_kw double, sample_size bigint, intercept double, slope double, intercept_se double,
        slope_se double, sigma double, r_squared double, breusch_pagan double, breusch_pagan_p double,
        speed_offset_ms double, density_kgm3 double, power_coefficient double
    """,
    "results.weibull_fits": """
        run_id integer, site_id text, series text, sector_deg integer, sample_size integer, scale_ms double,
        shape double
    """,
    "results.weights": """
        run_id integer, site_id text, variable text, issued_at timestamptz, model text, horizon_h smallint, member text,
        weight real
    """,
    "results.wind_shear": """
        run_id integer, site_id text, height_m double, sample_size integer, wind_speed_ms double, gradient_per_s double,
        shear_exponent double
    """,
}


def upgrade() -> None:
    op.execute("create schema raw")
    op.execute("create schema results")
    for name, columns in TABLES.items():
        op.execute(f"create table {name} ({columns})")
