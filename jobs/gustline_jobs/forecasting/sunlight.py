"""What a solar site's forecast needs from the warehouse beyond a wind site's."""

from gustline.methods.online.evidence import Site
from gustline.warehouse.database import Warehouse
from gustline_jobs.forecasting.stint import Stint


def facts(warehouse: Warehouse, site: Site) -> object:
    return None


def equip(warehouse: Warehouse, stint: Stint, first: int) -> Stint:
    return stint
