"""Which other sites a site may learn from. Its filters then find out how much each is worth."""

from collections.abc import Sequence

import numpy as np

from gustline.methods.online.evidence import Site

EARTH_RADIUS_KM = 6371.0
FARTHEST_KM = 300.0


def nearest_sites(sites: Sequence[Site], count: int) -> dict[str, list[str]]:
    """For each site, up to `count` of its kind within 300 km, nearest first.

    Sites without coordinates may lie anywhere; each gets those of them that are next to it in the list.
    """
    north, east = np.radians(np.array([(site.latitude, site.longitude) for site in sites], float).T)
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    unplaced, kinds = np.isnan(points).any(axis=1), np.array([site.kind for site in sites])
    neighbours = {}
    for index, site in enumerate(sites):
        if unplaced[index]:
            distance, eligible = np.abs(np.arange(len(sites)) - index), unplaced.copy()
        else:
            distance = EARTH_RADIUS_KM * np.linalg.norm(points - points[index], axis=1)
            eligible = distance <= FARTHEST_KM
        eligible[index] = False
        candidates = np.flatnonzero(eligible & (kinds == site.kind))
        nearest = candidates[np.argsort(distance[candidates], kind="stable")[:count]]
        neighbours[site.site_id] = [sites[other].site_id for other in nearest]
    return neighbours
