"""Air density in SQL, for marts.observations_hourly joined to marts.sites."""

# Without a barometer, the pressure is that of the standard atmosphere at the hub.
DENSITY_KGM3 = """
    100 * coalesce(pressure_hpa, 1013.25 * pow(1 - 2.25577e-5 * (elevation_m + coalesce(hub_height_m, 0)), 5.25588))
    / (287.05 * (temperature_c + 273.15))
"""
