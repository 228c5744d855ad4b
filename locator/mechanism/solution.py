"""From first motions to the families of mechanisms that fit them, an error and a grade."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from locator.double_couple import (
    NodalPlane,
    faulting_style,
    frame_of,
    mean_frame,
    nodal_planes,
    radiation,
    rays,
    rotation_angles,
)
from locator.geodesy import Floats, azimuthal_gaps
from locator.mechanism.motions import FirstMotion
from locator.mechanism.posterior import GRID_STEP_DEG, Posterior, weigh
from locator.model import MIN_POLARITIES, FocalMechanism
from locator.statistics import CONFIDENCE

METHOD = "first motions"
# The limits of Hardebeck and Shearer (2002).
MAX_AZIMUTHAL_GAP, MAX_TAKEOFF_GAP = 90.0, 60.0
FAMILY_RADIUS_DEG = 45.0
MIN_FAMILY_PROBABILITY, MAX_FAMILIES = 0.1, 4

_ACCEPTABLE_COUNT = 50
_SEEDS, _MAX_SHIFTS = 8, 20


class _Grade(NamedTuple):
    letter: str
    min_probability: float
    max_uncertainty_deg: float
    max_misfit: float
    min_distribution_ratio: float


# Their limits on the error are for the spread of the acceptable planes, which is close to our 90% angle.
_GRADES = (_Grade("A", 0.8, 25, 0.15, 0.5), _Grade("B", 0.6, 35, 0.2, 0.4), _Grade("C", 0.5, 45, 0.3, 0.3))


@dataclass(frozen=True, slots=True, kw_only=True)
class Family:
    """The mean of the mechanisms within 45° of it, and their share of the probability.

    ``plane`` is the steeper one. ``misfit`` is the share of polarities that disagree, each weighted by the
    root of its amplitude, and ``distribution_ratio`` is the mean of those roots.
    """

    plane: NodalPlane
    auxiliary: NodalPlane
    style: str
    probability: float
    misfit: float
    distribution_ratio: float


@dataclass(frozen=True, slots=True, kw_only=True)
class MechanismSolution:
    """``families`` come most probable first, and there are none where the polarities are too few.

    ``uncertainty_deg`` is the Kagan angle about the first family that holds 90% of all the probability.
    ``acceptable`` is an even sample of the frames that fit. ``agrees`` says of each motion, used or not,
    whether the first family predicts it.
    """

    quality: str
    message: str
    motions: tuple[FirstMotion, ...]
    families: tuple[Family, ...] = ()
    uncertainty_deg: float | None = None
    gap: float | None = None
    takeoff_gap: float | None = None
    acceptable: Floats = field(default_factory=lambda: np.empty((0, 3, 3)), compare=False, repr=False)
    agrees: tuple[bool, ...] = ()

    @property
    def polarity_count(self) -> int:
        return sum(not motion.reason for motion in self.motions)

    def to_mechanisms(self) -> tuple[FocalMechanism, ...]:
        """One for each family. The error is the first one's alone, and the others are graded D at best."""
        return tuple(
            FocalMechanism(
                **family.plane._asdict(),
                uncertainty_deg=None if rank else self.uncertainty_deg,
                quality=max(self.quality, "D") if rank else self.quality,
                polarity_count=self.polarity_count,
                misfit=family.misfit,
                distribution_ratio=family.distribution_ratio,
                gap=self.gap,
                method=METHOD,
                author="seisloci",
            )
            for rank, family in enumerate(self.families)
        )


def solve_mechanism(motions: Sequence[FirstMotion]) -> MechanismSolution:
    """Every family of double couples that fits, given wrong polarities and the rays' errors.

    The grades are those of Hardebeck and Shearer (2002): A to D by how well the mechanism is fixed, E where
    the rays leave too much of the focal sphere empty, and F where they are too few.
    """
    used = [motion for motion in motions if not motion.reason]
    if len(used) < MIN_POLARITIES:
        message = f"A mechanism needs {MIN_POLARITIES} polarities, and this event has {len(used)}."
        return MechanismSolution(quality="F", message=message, motions=tuple(motions))
    posterior = weigh(used)
    families = tuple(_family(frame, probability, used) for frame, probability in _modes(posterior))
    best = frame_of(families[0].plane)
    angles = rotation_angles(posterior.frames, best)
    order = np.argsort(angles)
    reach_deg = float(np.interp(CONFIDENCE, np.cumsum(posterior.weights[order]), angles[order]))
    uncertainty_deg = max(reach_deg, GRID_STEP_DEG)
    gap, takeoff_gap = _gaps(used)
    covered = gap <= MAX_AZIMUTHAL_GAP and takeoff_gap <= MAX_TAKEOFF_GAP
    quality = _grade(families[0], uncertainty_deg) if covered else "E"
    even = np.searchsorted(
        np.cumsum(posterior.weights), (np.arange(_ACCEPTABLE_COUNT) + 0.5) / _ACCEPTABLE_COUNT
    )
    return MechanismSolution(
        quality=quality,
        message=_message(families, quality, uncertainty_deg, gap, takeoff_gap, used),
        motions=tuple(motions),
        families=families,
        uncertainty_deg=uncertainty_deg,
        gap=gap,
        takeoff_gap=takeoff_gap,
        acceptable=posterior.frames[even],
        agrees=tuple((_signed_amplitudes(best, motions) > 0).tolist()),
    )


def _modes(posterior: Posterior) -> list[tuple[Floats, float]]:
    """Take the heaviest ball of mechanisms, then the heaviest of what is left, and so on."""
    left = posterior.weights.copy()
    found: list[tuple[Floats, float]] = []
    while len(found) < MAX_FAMILIES and left.sum() >= MIN_FAMILY_PROBABILITY:
        shares = (np.arange(_SEEDS) + 0.5) / _SEEDS
        seeds = [mean_frame(posterior.frames, left)]
        seeds += list(posterior.frames[np.searchsorted(np.cumsum(left), shares * left.sum())])
        centre = max(seeds, key=lambda seed: left[_near(posterior, seed)].sum())
        members = _near(posterior, centre)
        for _ in range(_MAX_SHIFTS):
            centre = mean_frame(posterior.frames[members], left[members])
            before, members = members, _near(posterior, centre)
            if (before == members).all():
                break
        probability = float(left[members].sum())
        if found and probability < MIN_FAMILY_PROBABILITY:
            break
        found.append((centre, probability))
        left[members] = 0.0
    return sorted(found, key=lambda mode: -mode[1])


def _near(posterior: Posterior, frame: Floats) -> np.ndarray:
    return rotation_angles(posterior.frames, frame) <= FAMILY_RADIUS_DEG


def _signed_amplitudes(frame: Floats, motions: Sequence[FirstMotion]) -> Floats:
    azimuth, takeoff, sign = np.array([(each.azimuth, each.takeoff_angle, each.sign) for each in motions]).T
    return np.asarray(radiation(frame, rays(azimuth, takeoff)) * sign)


def _family(frame: Floats, probability: float, used: Sequence[FirstMotion]) -> Family:
    amplitudes = _signed_amplitudes(frame, used)
    trust = np.array([1.0 if motion.impulsive else 0.5 for motion in used])
    weights = trust * np.sqrt(np.abs(amplitudes))
    plane, auxiliary = nodal_planes(frame)
    return Family(
        plane=plane,
        auxiliary=auxiliary,
        style=faulting_style(frame),
        probability=min(probability, 1.0),
        misfit=float(weights[amplitudes < 0].sum() / max(weights.sum(), 1e-12)),
        distribution_ratio=float(weights.sum() / trust.sum()),
    )


def _gaps(used: Sequence[FirstMotion]) -> tuple[float, float]:
    """In azimuth and in take-off angle, once every ray is turned into the lower hemisphere."""
    azimuth, takeoff = np.array([(motion.azimuth, motion.takeoff_angle) for motion in used]).T
    upward = takeoff > 90
    takeoff = np.sort(np.where(upward, 180 - takeoff, takeoff))
    gap = azimuthal_gaps((azimuth + 180 * upward) % 360)[0]
    return gap, float(np.diff(takeoff, prepend=0.0, append=90.0).max())


def _grade(family: Family, uncertainty_deg: float) -> str:
    for grade in _GRADES:
        if (
            family.probability >= grade.min_probability
            and uncertainty_deg <= grade.max_uncertainty_deg
            and family.misfit <= grade.max_misfit
            and family.distribution_ratio >= grade.min_distribution_ratio
        ):
            return grade.letter
    return "D"


def _message(
    families: Sequence[Family],
    quality: str,
    uncertainty_deg: float,
    gap: float,
    takeoff_gap: float,
    used: Sequence[FirstMotion],
) -> str:
    best = families[0]
    if uncertainty_deg > FAMILY_RADIUS_DEG:
        parts = [
            f"The polarities do not fix the mechanism: the best may be {uncertainty_deg:.0f}° off (90%)."
        ]
    else:
        parts = [f"{best.style.capitalize()} faulting, to within {uncertainty_deg:.0f}° (90%)."]
    if len(families) > 1:
        listed = "; ".join(
            f"{each.style}, {each.plane.strike:.0f}/{each.plane.dip:.0f}/{each.plane.rake:.0f}, "
            f"{each.probability:.0%}"
            for each in families
        )
        parts.append(f"{len(families)} families fit: {listed}.")
    if quality == "E":
        name, size = ("azimuth", gap) if gap > MAX_AZIMUTHAL_GAP else ("take-off angle", takeoff_gap)
        parts.append(f"The rays leave a gap of {size:.0f}° in {name}.")
    if len({motion.sign for motion in used}) == 1:
        parts.append(
            f"Every first motion is {'up' if used[0].sign > 0 else 'down'}: it may be no fault at all."
        )
    elif best.misfit > _GRADES[-1].max_misfit:
        parts.append(f"Even the best fit leaves {best.misfit:.0%} of the polarities wrong.")
    return " ".join(parts)
