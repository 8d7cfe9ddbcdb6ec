"""The one site that a file is made for."""

from collections.abc import Sequence

from gustline.errors import GustlineError


def only_site(site_ids: Sequence[str], thing: str, remedy: str) -> str:
    """Of those that were asked for and have the thing. Without --site, all were asked for."""
    if not site_ids:
        raise GustlineError(f"There is no {thing} yet; {remedy}.")
    if len(site_ids) > 1:
        raise GustlineError(f"Name a site with --site, such as {min(site_ids)}: {len(site_ids)} have a {thing}.")
    return site_ids[0]
