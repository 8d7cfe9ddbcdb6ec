"""The columns of each kind of file, in Gustline's own layout."""

from dataclasses import dataclass

TIMES = ("valid_at", "available_at", "run_at", "issued_at")
TEXTS = ("site_id", "kind", "timezone", "asset_id", "nwp_model", "node", "model")
WIND = ("wind_speed_ms", "wind_direction_deg")
WEATHER = (*WIND, "u_ms", "v_ms", "ghi_wm2", "temperature_c", "pressure_hpa")


@dataclass(frozen=True)
class Layout:
    table: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()  # a file needs at least one of these
    keeps_predictors: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.required, *self.optional, *self.variables)


LAYOUTS = {
    "sites": Layout(
        "sites",
        ("site_id", "kind"),
        ("capacity_kw", "latitude", "longitude", "elevation_m", "hub_height_m", "timezone", "tilt_deg", "azimuth_deg"),
    ),
    "observations": Layout(
        "observations",
        ("site_id", "valid_at"),
        ("available_at", "asset_id", "height_m"),
        (*WIND, "power_kw", "ghi_wm2", "temperature_c", "pressure_hpa"),
    ),
    "nwp": Layout("nwp", ("site_id", "nwp_model", "run_at", "valid_at"), ("available_at", "height_m"), WEATHER, True),
    "reference": Layout(
        "reference", ("site_id", "node", "valid_at"), ("height_m",), (*WEATHER, "clear_sky_ghi_wm2"), True
    ),
    "forecasts": Layout(
        "forecasts",
        ("site_id", "model", "issued_at", "valid_at"),
        ("available_at",),
        ("wind_speed_ms", "power_kw", "ghi_wm2"),
    ),
    "power-curve": Layout("power_curves", ("site_id", "wind_speed_ms", "power_kw")),
}
