"""Irradiance and PV power, forecast as a share of what a clear sky would give: the clear-sky index, Kc.

A step is an hour or a quarter of one, numbered from 1970 by its end. Days are the site's own, and
change at the whole hour nearest to its mean solar midnight.
"""
