"""Finding stations whose first motions are steadily the wrong way up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from locator.mechanism.motions import FirstMotion
from locator.mechanism.posterior import weigh
from locator.model import MIN_POLARITIES

# A reading counts where the other stations foretell its sign this surely. Rays near a nodal plane do not,
# since an error in a ray would repeat itself in every event of a cluster.
MIN_FORESIGHT = 0.8
MIN_EVENTS = 5
MIN_WRONG_SHARE = 0.8
# The odds for a reversal must exceed this, times the number of readings in which one could have begun.
MIN_ODDS = 100.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Reversal:
    """From ``first`` to ``last``, ``wrong`` of a station's ``count`` telling first motions were reversed.

    It is ``lasting`` if no later reading was the right way up.
    """

    station: str
    first: datetime
    last: datetime
    wrong: int
    count: int
    lasting: bool

    def holds_at(self, time: datetime) -> bool:
        return self.first <= time and (self.lasting or time <= self.last)

    def __str__(self) -> str:
        return (
            f"{self.station}: {self.wrong} of {self.count} first motions from {self.first:%Y-%m-%d} to "
            f"{self.last:%Y-%m-%d} are the opposite of what the other stations imply; check its wiring"
        )


def find_reversals(events: Iterable[tuple[datetime, Sequence[FirstMotion]]]) -> tuple[Reversal, ...]:
    """Each station's sign is compared with what the event's other stations foretell.

    With p the probability that they give to the sign read, each event multiplies the odds of a reversal by
    (1 − p) / p. The span reported is the one with the greatest odds.
    """
    readings: dict[str, list[tuple[datetime, float]]] = defaultdict(list)
    for time, motions in events:
        used = [motion for motion in motions if not motion.reason]
        if len(used) > MIN_POLARITIES:
            for motion, foreseen in zip(used, weigh(used).foreseen().tolist(), strict=True):
                if max(foreseen, 1 - foreseen) >= MIN_FORESIGHT:
                    readings[motion.station].append((time, float(np.log((1 - foreseen) / foreseen))))
    found = (_reversal(station, sorted(readings[station])) for station in sorted(readings))
    return tuple(filter(None, found))


def without_reversed(
    motions: Sequence[FirstMotion], reversals: Iterable[Reversal], time: datetime
) -> list[FirstMotion]:
    """The motions, with those of reversed stations left out.

    They are not turned over, since a ray that is bent along a fault looks the same as a reversal.
    """
    stations = {reversal.station for reversal in reversals if reversal.holds_at(time)}
    reason = "the calibration finds this station reversed"
    return [
        replace(each, reason=each.reason or reason) if each.station in stations else each for each in motions
    ]


def _reversal(station: str, readings: list[tuple[datetime, float]]) -> Reversal | None:
    log_odds = np.array([value for _, value in readings])
    sums = np.append(0.0, np.cumsum(log_odds))
    end = int((sums - np.minimum.accumulate(sums)).argmax())
    start = int(sums[: end + 1].argmin())
    count, wrong = end - start, int((log_odds[start:end] > 0).sum())
    convincing = sums[end] - sums[start] > np.log(MIN_ODDS * len(readings))
    if count < MIN_EVENTS or wrong < MIN_WRONG_SHARE * count or not convincing:
        return None
    return Reversal(
        station=station,
        first=readings[start][0],
        last=readings[end - 1][0],
        wrong=wrong,
        count=count,
        lasting=end == len(readings),
    )
