"""The services' parameters as conditions on rows."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.db.models import Q, QuerySet

from locator.formats.stationxml import NO_NETWORK
from monitor import spatial
from monitor.fdsn.parameters import Query

Rows = TypeVar("Rows", bound=QuerySet[Any, Any])


def with_codes(query: Query, **fields: str) -> Q:
    """``fields`` names the column for each of network, station, location and channel that is to count."""
    condition = Q()
    for name, field in fields.items():
        patterns = query[name] or ()
        # A leading dash shuts a code out.
        unwanted = [pattern[1:] for pattern in patterns if pattern.startswith("-")]
        wanted = [pattern for pattern in patterns if not pattern.startswith("-")]
        blank_name = NO_NETWORK["code"] if name == "network" else None
        if wanted and "*" not in wanted:
            condition &= _matching(field, wanted, blank_name)
        if unwanted:
            condition &= ~_matching(field, unwanted, blank_name)
    return condition


def with_values(query: Query, lookups: Mapping[str, str]) -> Q:
    return Q(**{lookup: query[name] for name, lookup in lookups.items() if query[name] is not None})


def in_place(rows: Rows, query: Query) -> Rows:
    edges = (query[name] for name in ("minlatitude", "maxlatitude", "minlongitude", "maxlongitude"))
    rows = spatial.in_box(rows, *edges)
    if query["minradius"] > 0 or query["maxradius"] < 180:
        centre = query["latitude"], query["longitude"]
        return spatial.within_radius(rows, *centre, query["maxradius"], query["minradius"])
    return rows


def _matching(field: str, patterns: Sequence[str], blank_name: str | None) -> Q:
    expression = "|".join(re.escape(each).replace(r"\*", ".*").replace(r"\?", ".") for each in patterns)
    if any("*" in each or "?" in each for each in patterns):
        condition = Q(**{f"{field}__iregex": f"^({expression})$"})
    else:
        condition = Q(**{f"{field}__in": {*patterns, *(each.upper() for each in patterns)}})
    if blank_name and re.fullmatch(expression, blank_name, re.IGNORECASE):
        condition |= Q(**{field: ""})
    return condition
