"""Gathering readings by station, phase or event."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)


def group_indices(keys: Iterable[Key]) -> dict[Key, list[int]]:
    """The positions of each key, in the order in which the keys first appear."""
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    return dict(groups)
