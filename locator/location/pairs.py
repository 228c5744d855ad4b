"""Which of an event's station pairs say most about where it was."""

from collections.abc import Iterator

import numpy as np

from locator.geodesy import Floats

# Pairs are drawn from this many stations, chosen to surround the source.
_MAX_STATIONS = 40


def telling_pairs(gradients: Floats, sigmas_s: Floats) -> Iterator[tuple[int, int]]:
    """Pairs of indices, the most telling first.

    ``gradients`` holds, per station, how fast its time changes as the source moves east and north. A pair's
    curve is sharp where the two differ most, and each next pair is the one that narrows the epicentre
    most in the direction that those before it left widest. Stations already used count for less, so that
    one bad reading cannot shift every curve.
    """
    stations = _spread(gradients, sigmas_s)
    first, second = (stations[side] for side in np.triu_indices(len(stations), 1))
    rows = (gradients[first] - gradients[second]) / np.hypot(sigmas_s[first], sigmas_s[second])[:, None]
    information = np.eye(2) * (1e-3 * (rows**2).max(initial=0.0) + 1e-12)
    uses, taken = np.zeros(len(gradients)), np.zeros(len(rows), bool)
    for _ in range(len(rows)):
        gain = (rows @ np.linalg.inv(information) * rows).sum(axis=1) / (1 + uses[first] + uses[second]) ** 2
        best = int(np.argmax(np.where(taken, -1.0, gain)))
        taken[best] = True
        uses[[first[best], second[best]]] += 1
        information += np.outer(rows[best], rows[best])
        yield int(first[best]), int(second[best])


def _spread(gradients: Floats, sigmas_s: Floats) -> np.ndarray:
    if len(gradients) <= _MAX_STATIONS:
        return np.arange(len(gradients))
    chosen = [int(np.argmax(np.linalg.norm(gradients, axis=1) / sigmas_s))]
    apart = np.full(len(gradients), np.inf)
    while len(chosen) < _MAX_STATIONS:
        apart = np.minimum(apart, np.linalg.norm(gradients - gradients[chosen[-1]], axis=1))
        apart[chosen] = -1.0
        chosen.append(int(np.argmax(apart / sigmas_s)))
    return np.sort(chosen)
