"""Locating with stations whose clocks were wrong, of which only intervals such as S−P hold.

Each such station's clock error is an unknown. Its picks are shifted by an estimate of it, so that the search
and the naming of phases can take them as they take any others, and the estimate is then refined.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import wraps
from statistics import fmean, median
from typing import Concatenate, ParamSpec

from locator.location.error_model import VP_VS
from locator.location.result import Location
from locator.model import Pick
from locator.times import to_seconds
from locator.traveltime.phases import canonical_phase, wave_type

Rest = ParamSpec("Rest")

_ROUNDS = 4
_SETTLED_S = 0.005


def allowing_for_clocks(
    locate: Callable[Concatenate[Sequence[Pick], Rest], Location],
) -> Callable[Concatenate[Sequence[Pick], Rest], Location]:
    """The residuals of such a station's picks are those that remain once its clock is set right."""

    @wraps(locate)
    def allowing(picks: Sequence[Pick], *args: Rest.args, **kwargs: Rest.kwargs) -> Location:
        stations = defaultdict(list)
        for index, pick in enumerate(picks):
            if pick.differences_only and pick.use_time and pick.time:
                stations[pick.label].append(index)
        if not stations:
            return locate(picks, *args, **kwargs)
        # One time alone makes no interval.
        paired = {label: indices for label, indices in stations.items() if len(indices) > 1}
        location = locate(_corrected(picks, stations, {}), *args, **kwargs)
        errors_s = _first_errors_s(picks, paired) | _mean_residuals_s(location, paired)
        for _ in range(_ROUNDS if errors_s else 0):
            location = locate(_corrected(picks, stations, errors_s), *args, **kwargs)
            left_s = _mean_residuals_s(location, paired)
            if all(abs(each) < _SETTLED_S for each in left_s.values()):
                break
            errors_s = {label: error_s + left_s.get(label, 0.0) for label, error_s in errors_s.items()}
        return replace(location, warnings=(*location.warnings, *_remarks(picks, stations, errors_s)))

    return allowing


def _corrected(
    picks: Sequence[Pick], stations: Mapping[str, list[int]], errors_s: Mapping[str, float]
) -> list[Pick]:
    """The times of a station whose error has no estimate are switched off."""
    corrected = list(picks)
    for label, indices in stations.items():
        for index in indices:
            pick = picks[index]
            if label in errors_s and pick.time:
                corrected[index] = replace(pick, time=pick.time - timedelta(seconds=errors_s[label]))
            else:
                corrected[index] = replace(pick, use_time=False)
    return corrected


def _mean_residuals_s(location: Location, stations: Mapping[str, list[int]]) -> dict[str, float]:
    if location.status != "located":
        return {}
    residuals_s = {
        each.pick_index: each.residual_s for each in location.arrivals if each.residual_s is not None
    }
    known = {
        label: [residuals_s[i] for i in indices if i in residuals_s] for label, indices in stations.items()
    }
    return {label: fmean(each) for label, each in known.items() if each}


def _first_errors_s(picks: Sequence[Pick], stations: Mapping[str, list[int]]) -> dict[str, float]:
    """Where the good clocks alone do not place the event: those that make all origin times agree."""
    onsets: dict[str, dict[str, float]] = defaultdict(dict)
    for pick in picks:
        if pick.use_time and pick.time and (wave := wave_type(canonical_phase(pick.phase))):
            onsets[pick.label].setdefault(wave, to_seconds(pick.time))
    origins_s = {
        label: at["P"] - (at["S"] - at["P"]) / (VP_VS - 1) for label, at in onsets.items() if len(at) == 2
    }
    wrong = {label: origin_s for label, origin_s in origins_s.items() if label in stations}
    if not wrong:
        return {}
    good_s = [origin_s for label, origin_s in origins_s.items() if label not in stations]
    # A good clock with only a P is taken to lie as far off as the others.
    travel_s = median(onsets[label]["P"] - origin_s for label, origin_s in wrong.items())
    trusted = {pick.label for pick in picks if not pick.differences_only}
    good_s = good_s or [at["P"] - travel_s for label, at in onsets.items() if label in trusted and "P" in at]
    common_s = median(good_s or wrong.values())
    return {label: origin_s - common_s for label, origin_s in wrong.items()}


def _remarks(
    picks: Sequence[Pick], stations: Mapping[str, list[int]], errors_s: Mapping[str, float]
) -> list[str]:
    timed = any(pick.time and pick.use_time and not pick.differences_only for pick in picks)
    remarks = (
        [] if timed else ["no clock is trusted, so the origin time is only as good as the stations' median"]
    )
    return remarks + [
        f"only the intervals at {label} are used; its clock is off by {errors_s[label]:+.2f} s"
        if label in errors_s
        else f"the clock at {label} is not trusted, and its times are not used"
        for label in stations
    ]
