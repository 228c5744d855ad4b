"""Whether corrections beat their rival on unseen events by more than chance, kind by kind."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from locator.calibration.calibration import PART_NAMES, Kind
from locator.calibration.reading_groups import group_indices
from locator.calibration.validation import WORST_ERROR, Residual

# A site tries again whenever its references change, so one lucky try in twenty would be too many.
MAX_CHANCE = 0.01
# A smaller gain in the share of error left is not worth a change, however sure it is.
MIN_GAIN = 0.002


@dataclass(frozen=True, slots=True, kw_only=True)
class Verdict:
    """The shares of the raw error that the corrections and their rival leave.

    ``chance`` is the probability of so large a gain if the two were as good as each other.
    """

    kind: Kind
    event_count: int
    error_left: float
    rival_error_left: float
    chance: float

    @property
    def is_gain(self) -> bool:
        return self.error_left < self.rival_error_left - MIN_GAIN

    @property
    def is_proved(self) -> bool:
        return self.is_gain and self.chance <= MAX_CHANCE

    def __str__(self) -> str:
        text = f"{PART_NAMES[self.kind].capitalize()} leave {self.error_left:.0%} of the error"
        text += f" on unseen events, against {self.rival_error_left:.0%} before"
        if self.is_proved:
            return f"{text}."
        if not self.is_gain:
            return f"{text}: no gain."
        return f"{text}, but from {self.event_count:,} events that may be chance."


def judge(residuals: Sequence[Residual], rival: Sequence[float] | None = None) -> list[Verdict]:
    """``rival`` has each reading's residual under the corrections to beat; by default there are none.

    An event's readings share its errors, so Student's paired test is made on whole events.
    """
    theirs = [each.raw for each in residuals] if rival is None else rival
    current = [(ours, other) for ours, other in zip(residuals, theirs, strict=True) if not ours.stale]
    verdicts = []
    for kind, rows in group_indices(ours.kind for ours, _ in current).items():
        pairs = [current[row] for row in rows]
        errors = np.abs([(ours.raw, ours.corrected, other) for ours, other in pairs]).clip(
            max=WORST_ERROR[kind]
        )
        events = group_indices(ours.event or index for index, (ours, _) in enumerate(pairs)).values()
        gains = np.array([(errors[each, 2] - errors[each, 1]).mean() for each in events])
        raw, left, rival_left = errors.sum(axis=0).tolist()
        verdicts.append(
            Verdict(
                kind=kind,
                event_count=len(gains),
                error_left=left / raw if raw else 1.0,
                rival_error_left=rival_left / raw if raw else 1.0,
                chance=_chance(gains),
            )
        )
    return verdicts


def _chance(gains: np.ndarray) -> float:
    if len(gains) < 2 or not gains.any():
        return 1.0
    error = max(float(gains.std(ddof=1)) / np.sqrt(len(gains)), 1e-12)
    return float(special.stdtr(len(gains) - 1, -gains.mean() / error))
