"""Which events one stretch has, as a function of its scene alone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from hashlib import sha256

from locator import model
from locator.association import Group, associate
from locator.association.candidates import MIN_READINGS
from locator.association.known import Known, join_known
from locator.association.reasons import TAKEN
from locator.pick_methods import METHODS
from monitor.association.models import SPREAD
from monitor.association.scene import Reading, Scene
from monitor.events import convert
from monitor.events.calibrations import active_calibration
from monitor.profiles.queries import current_profiles

# An event belongs to the first stretch that finds it. One just before a stretch is taken too, since the
# earlier stretch may have thought it to begin later.
_OVERLAP = timedelta(seconds=30)


@dataclass(frozen=True, slots=True)
class Proposal:
    """An event's free picks, by the ids of their originals and under their names in it.

    ``event_ids`` are the stored events that it is, apart from the detections that association may replace.
    """

    picks: dict[int, model.Pick]
    event_ids: tuple[int, ...]
    evidence: float
    doubt: str


@dataclass(slots=True)
class Decision:
    proposals: list[Proposal] = field(default_factory=list)
    reasons: list[tuple[Reading, str]] = field(default_factory=list)


class Question:
    """A scene as the associator takes it. Two with the same ``digest`` have the same answer."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._window = scene, scene.window()
        self._readings = [each for each in scene.readings if self._window[0] <= each.time < self._window[1]]
        self._free = [each.free and not scene.is_earlier(each.event_id) for each in self._readings]
        self._picks = [each.pick for each in self._readings]
        self._profiles, self._calibration = current_profiles(), active_calibration()
        self.has_picks = any(
            free and each.time >= scene.start - _OVERLAP
            for each, free in zip(self._readings, self._free, strict=True)
        ) and any(each.time < scene.end for each in self._readings)
        # Where others pick, our archive says nothing of which stations they had.
        ours = self.has_picks and any(pick.author in METHODS for pick in self._picks)
        self._coverage = (scene.coverage(self._window, self._profiles) or None) if ours else None

    @cached_property
    def digest(self) -> str:
        if not self.has_picks:
            return ""
        stations = {(pick.network, pick.station): pick.time for pick in self._picks}
        inputs = (
            [
                (each.original.pk, each.pick.use_time, free)
                for each, free in zip(self._readings, self._free, strict=True)
            ],
            [self._scene.inventory.get(code, time, network) for (network, code), time in stations.items()],
            [(pk, each.origin, sorted(each.pick_indices)) for pk, each in self._known.items()],
            self._coverage,
            self._profiles,
            self._calibration.version,
        )
        return sha256(repr(inputs).encode()).hexdigest()

    def answer(self, warn: Callable[[str], None]) -> Decision:
        decision, scene = Decision(), self._scene
        if not self.has_picks:
            return decision
        profiles, corrections, coverage = self._profiles, self._calibration.corrections, self._coverage
        found = associate(
            self._picks, scene.inventory, corrections=corrections, profiles=profiles, coverage=coverage
        )
        for warning in found.warnings:
            warn(warning)
        ids, known = list(self._known), list(self._known.values())
        joined = join_known(found, self._picks, scene.inventory, known, profiles, corrections, coverage)
        reasons = dict(zip(joined.association.unassociated, joined.association.reasons, strict=True))
        for group, indices in zip(joined.association.groups, joined.known, strict=True):
            if proposal := self._proposal(group, tuple(ids[index] for index in indices)):
                decision.proposals.append(proposal)
            else:
                reasons |= dict.fromkeys(group.pick_indices, TAKEN)
        decision.reasons = [
            (self._readings[index], reason)
            for index, reason in sorted(reasons.items())
            if self._free[index] and scene.start <= self._readings[index].time < scene.end
        ]
        return decision

    def _proposal(self, group: Group, event_ids: tuple[int, ...]) -> Proposal | None:
        scene, times = self._scene, [self._readings[index].time for index in group.pick_indices]
        if not times or min(times) >= scene.end or max(times) < scene.start - _OVERLAP:
            return None
        named = zip(group.pick_indices, group.named(self._picks), strict=True)
        picks = {self._readings[index].original.pk: pick for index, pick in named if self._free[index]}
        if not picks or any(map(scene.is_earlier, event_ids)):
            return None
        if not event_ids and len(picks) < len(times):
            needed = self._profiles.at(group.origin.latitude, group.origin.longitude).association.min_stations
            if len({pick.label for pick in picks.values()}) < needed or len(picks) < MIN_READINGS:
                return None
        return Proposal(picks, event_ids, group.evidence, group.doubt)

    @cached_property
    def _known(self) -> dict[int, Known]:
        """The events that stand whatever this stretch finds, with the picks that it cannot take."""
        held: dict[int | None, set[int]] = {}
        for index, (each, free) in enumerate(zip(self._readings, self._free, strict=True)):
            if not free:
                held.setdefault(each.event_id, set()).add(index)
        known = {}
        for pk, stored in self._scene.events.items():
            origin = (
                None if self._scene.is_earlier(pk) or (stored.is_ours and stored.detection) else stored.origin
            )
            if origin and not self._window[0] - SPREAD <= origin.time < self._window[1]:
                origin = None
            if origin or pk in held:
                known[pk] = Known(convert.to_origin(origin) if origin else None, frozenset(held.get(pk, ())))
        return known
