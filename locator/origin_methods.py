"""The ways in which an origin is found here, and which may replace which unasked."""

ASSOCIATION = "seisloci association"
GIVEN = "given hypocentre"
SEARCH = "seisloci global search"
JOINT = "seisloci joint inversion"
RELATIVE = "seisloci double differences"
HELD = "epicentre set by an analyst"

_RANKS = {ASSOCIATION: 0, GIVEN: 0, SEARCH: 1, JOINT: 2, RELATIVE: 3, HELD: 4}


def may_replace(new_method: str, old_method: str) -> bool:
    """Whether a worker's origin may take the place of the preferred one. An agency's ranks with a search."""
    return _RANKS.get(new_method, _RANKS[SEARCH]) >= _RANKS.get(old_method, _RANKS[SEARCH])
