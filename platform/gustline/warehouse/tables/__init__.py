"""The schemas `raw` and `results`, which the migrations own.

Fact tables have no keys or indexes: they make bulk writes several times slower and block later
changes. dbt tests check the grain instead.
"""

from gustline.warehouse.tables import forecasts, operations, quality, raw, resource, runs, scores, solar, uncertainty
from gustline.warehouse.tables.columns import metadata

__all__ = [
    "forecasts",
    "metadata",
    "operations",
    "quality",
    "raw",
    "resource",
    "runs",
    "scores",
    "solar",
    "uncertainty",
]
