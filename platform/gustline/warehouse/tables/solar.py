"""Day types, and the selection of solar scenario models."""

from sqlalchemy import Boolean, Date, Double, Integer, Text

from gustline.warehouse.tables.columns import Nested, Time, table

_SITE = {"run_id": Integer, "site_id": Text}
_METHOD = {**_SITE, "method": Text}

day_types = table(
    "results.day_types", **_METHOD, day_type=Integer, variable=Text, day_count=Integer, clear_sky_index=Double
)
day_type_profiles = table(
    "results.day_type_profiles", **_METHOD, day_type=Integer, daylight_share=Double, clear_sky_index=Double
)
day_type_transitions = table(
    "results.day_type_transitions",
    **_METHOD,
    day_type=Integer,
    next_day_type=Integer,
    day_count=Integer,
    probability=Double,
)
day_type_inertia = table(
    "results.day_type_inertia", **_METHOD, class_count=Integer, inertia_within=Double, inertia_between=Double
)
classified_days = table(
    "results.classified_days", **_METHOD, local_date=Date, day_type=Integer, membership=Double, clear_sky_index=Double
)
candidates = table(
    "results.solar_candidates",
    **_SITE,
    family=Text,
    orders=Nested("INTEGER[]"),
    known_at=Time,
    is_chosen=Boolean,
    parameter_count=Integer,
    start_count=Integer,
    training_days=Integer,
    test_days=Integer,
    aic=Double,
    bic=Double,
    energy_score_wm2=Double,
    energy_score_se_wm2=Double,
    crps_wm2=Double,
)
stationarity = table("results.solar_stationarity", **_SITE, adf_statistic=Double, p_value=Double)
training_lengths = table(
    "results.solar_training_lengths",
    **_SITE,
    family=Text,
    training_days=Integer,
    energy_score_wm2=Double,
    parameter_rmse=Double,
)
