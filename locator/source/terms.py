"""Station terms of the spectral magnitudes, learnt across events of one region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

# A station's scatter from event to event over that of the terms themselves, squared. It shrinks the term of
# a station that few events have seen.
_SHRINKAGE = (0.1 / 0.25) ** 2
_SWEEPS = 30


@dataclass(frozen=True, slots=True)
class Terms:
    """What each station reads too high, by its label. ``bias`` is the whole network's against reference mb.

    ``reference_count`` says on how many events that bias rests.
    """

    stations: Mapping[str, float] = field(default_factory=dict)
    bias: float = 0.0
    reference_count: int = 0

    def term(self, station: str) -> float:
        return self.stations.get(station, 0.0) + self.bias


def fit_terms(events: Sequence[Mapping[str, float]], references: Sequence[float | None] = ()) -> Terms:
    """Split each event's uncorrected station magnitudes into its size and the stations' terms.

    This is Tukey's median polish, which a wrong gain or two cannot upset. ``references`` gives each event's
    mb where it is known.
    """
    labels = sorted({label for event in events for label in event})
    rows = [index for index, event in enumerate(events) if event]
    if not rows:
        return Terms()
    table = np.array([[events[row].get(label, np.nan) for label in labels] for row in rows])
    counts = np.isfinite(table).sum(axis=0)
    terms = np.zeros(len(labels))
    for _ in range(_SWEEPS):
        sizes = np.nanmedian(table - terms, axis=1)
        terms = np.nanmedian(table - sizes[:, None], axis=0) * counts / (counts + _SHRINKAGE)
        terms -= np.median(terms)
    sizes = np.nanmedian(table - terms, axis=1)
    biases = [
        size - mb
        for row, size in zip(rows, sizes, strict=True)
        if references and (mb := references[row]) is not None
    ]
    return Terms(
        dict(zip(labels, terms.tolist(), strict=True)),
        float(np.median(biases)) if biases else 0.0,
        len(biases),
    )
