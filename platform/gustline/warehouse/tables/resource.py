"""Long-term extensions of wind campaigns. The mart of the same name describes each table."""

from sqlalchemy import Boolean, Double, Integer, Text

from gustline.warehouse.tables.columns import Time, table

_SUBJECT = {"run_id": Integer, "site_id": Text}

extensions = table(
    "results.extensions",
    **_SUBJECT,
    node=Text,
    model=Text,
    is_study=Boolean,
    height_m=Double,
    reference_height_m=Double,
    reference_step_h=Integer,
    correlation=Double,
    lag_h=Integer,
    has_site_curve=Boolean,
    rated_kw=Double,
    latitude=Double,
    longitude=Double,
)
long_term_wind = table(
    "results.long_term_wind",
    **_SUBJECT,
    series=Text,
    valid_at=Time,
    wind_speed_ms=Double,
    wind_direction_deg=Double,
    code=Text,
)
campaign_wind = table(
    "results.campaign_wind", **_SUBJECT, series=Text, valid_at=Time, wind_speed_ms=Double, wind_direction_deg=Double
)
reference_nodes = table(
    "results.reference_nodes",
    **_SUBJECT,
    node=Text,
    height_m=Double,
    record_years=Double,
    sample_size=Integer,
    c1=Double,
    c2=Double,
    c3=Double,
    c4=Double,
    correlation=Double,
    is_candidate=Boolean,
    is_chosen=Boolean,
)
extension_scores = table(
    "results.extension_scores",
    **_SUBJECT,
    protocol=Text,
    model=Text,
    is_chosen=Boolean,
    variable=Text,
    sample_size=Integer,
    rmse=Double,
    bias=Double,
    error_sd=Double,
    mae=Double,
    pearson=Double,
    spearman=Double,
    kendall=Double,
    peirce_3=Double,
    false_alarm_3=Double,
    peirce_9=Double,
    false_alarm_9=Double,
    peirce_12=Double,
    false_alarm_12=Double,
    c1=Double,
    c2=Double,
    c3=Double,
    c4=Double,
)
extension_scores_by_sector = table(
    "results.extension_scores_by_sector",
    **_SUBJECT,
    model=Text,
    sector_deg=Integer,
    sample_size=Integer,
    speed_rmse_ms=Double,
    direction_rmse_deg=Double,
)
extension_predictors = table("results.extension_predictors", **_SUBJECT, predictor=Text, importance_pct=Double)
weibull_fits = table(
    "results.weibull_fits",
    **_SUBJECT,
    series=Text,
    sector_deg=Integer,
    sample_size=Integer,
    scale_ms=Double,
    shape=Double,
)
wind_shear = table(
    "results.wind_shear",
    **_SUBJECT,
    height_m=Double,
    sample_size=Integer,
    wind_speed_ms=Double,
    gradient_per_s=Double,
    shear_exponent=Double,
)
exceedance_levels = table(
    "results.exceedance_levels",
    **_SUBJECT,
    variable=Text,
    period_years=Integer,
    p50=Double,
    p75=Double,
    p90=Double,
    link_sd=Double,
    climate_sd=Double,
)
