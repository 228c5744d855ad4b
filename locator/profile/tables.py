"""A magnitude's distance curve as people type it: ``0 -1.3; 60 -2.8; 400 -4.5``."""

import re
from functools import lru_cache
from itertools import pairwise

from locator.errors import InputError

MAX_LENGTH = 4000
_MAX_DISTANCE_KM, _MAX_VALUE = 20_100, 20


@lru_cache(maxsize=32)
def read_table(text: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Distances in km, and the value at each. Spaces, commas, colons and semicolons all part numbers."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"it is longer than {MAX_LENGTH:,} characters")
    numbers = []
    for word in re.findall(r"[^\s,;:]+", text.replace("−", "-")):
        try:
            numbers.append(float(word))
        except ValueError:
            raise InputError(f"{word!r:.20} is not a number") from None
    distances_km, values = tuple(numbers[::2]), tuple(numbers[1::2])
    if len(distances_km) != len(values) or len(values) < 2:
        raise InputError("give two or more pairs of distance and value, with decimal points")
    if not all(0 <= near < far <= _MAX_DISTANCE_KM for near, far in pairwise(distances_km)):
        raise InputError("the distances must rise from zero or more, in km, with decimal points")
    if not all(abs(value) <= _MAX_VALUE for value in values):
        raise InputError(f"the values must lie within ±{_MAX_VALUE}")
    return distances_km, values


def tidy_table(text: str) -> str:
    return "; ".join(f"{km:g} {value:g}" for km, value in zip(*read_table(text), strict=True))
