"""What a file's author decided about its picks: weights, defining flags, and which origin rests on which."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from locator.model import Arrival, Event, Pick

# HYPO71's codes 1 to 3 lower a pick's worth. They come with no seconds, so each step doubles the error.
CODE_UNCERTAINTY_S = {1: 0.25, 2: 0.5, 3: 1.0}
UNUSED_CODE = 4
DIFFERENCES_CODE = 9  # the station's clock is wrong, and only its S−P holds
# A fractional weight w stands for this error ÷ w, which makes 0.5, 0.25 and 0.125 the codes 1, 2 and 3.
FULL_WEIGHT_S = 0.125

_NO_ONSET = re.compile(r"I?A[Mm]|IV[Mm]|END$")


class Flags(NamedTuple):
    """Whether an origin used a pick's time, back-azimuth and slowness; ``None`` where it does not say."""

    time: bool | None = None
    backazimuth: bool | None = None
    slowness: bool | None = None


def with_code(pick: Pick, code: int | None, *, nine_is_differences: bool = True) -> Pick:
    """The pick under a weight code of HYPO71's kind: 0 is best, and from 4 on it is not used."""
    if not code:
        return pick
    if code == DIFFERENCES_CODE and nine_is_differences:
        return replace(pick, differences_only=True)
    if code >= UNUSED_CODE:
        return switched_off(pick)
    return replace(pick, uncertainty_s=pick.uncertainty_s or CODE_UNCERTAINTY_S[code])


def code_of(pick: Pick) -> int:
    """The inverse of :func:`with_code`. Of a station's S−P it is the P that carries the 9."""
    if not pick.use_time:
        return UNUSED_CODE
    if pick.differences_only and not pick.phase.upper().startswith("S"):
        return DIFFERENCES_CODE
    return max((code for code, s in CODE_UNCERTAINTY_S.items() if (pick.uncertainty_s or 0) >= s), default=0)


def with_fraction(pick: Pick, weight: float) -> Pick:
    """The pick under a weight from 0, not used, to 1, full."""
    if weight <= 0:
        return switched_off(pick)
    if weight >= 1 or pick.uncertainty_s:
        return pick
    return replace(pick, uncertainty_s=round(FULL_WEIGHT_S / max(weight, 1e-3), 4))


def fraction_of(pick: Pick) -> float:
    """The inverse of :func:`with_fraction`. A time by a wrong clock gets no weight."""
    if not pick.use_time or pick.differences_only:
        return 0.0
    return min(FULL_WEIGHT_S / (pick.uncertainty_s or FULL_WEIGHT_S), 1.0)


def switched_off(pick: Pick, flags: Flags = Flags(False, False, False)) -> Pick:  # noqa: B008
    """Without those of its readings whose flag is false."""
    present = (pick.time, pick.backazimuth, pick.slowness_s_deg)
    names = ("use_time", "use_backazimuth", "use_slowness")
    off = [
        name
        for name, flag, value in zip(names, flags, present, strict=True)
        if flag is False and value is not None
    ]
    return replace(pick, **dict.fromkeys(off, False)) if off else pick  # type: ignore[arg-type]


def spread_clock_errors(picks: Sequence[Pick]) -> list[Pick]:
    """A wrong clock, which formats mark on one pick, is wrong for all the onsets at that station."""
    wrong = {pick.label for pick in picks if pick.differences_only}
    return [
        replace(pick, differences_only=True) if pick.label in wrong and is_onset(pick) else pick
        for pick in picks
    ]


def is_onset(pick: Pick) -> bool:
    """Whether it has a time that is not that of a peak or of the coda's end."""
    return pick.time is not None and not _NO_ONSET.match(pick.phase)


def onset_names(picks: Iterable[Pick]) -> Counter[str]:
    """How often each phase is named among the onsets in use."""
    return Counter(
        pick.phase for pick in picks if pick.use_time and is_onset(pick) and pick.phase.strip(" ?")
    )


def defining_flags(arrivals: Iterable[Arrival]) -> dict[int, Flags]:
    """For the formats in which an arrival without a flag was not used."""
    return {
        each.pick_index: Flags(each.time_used, each.backazimuth_used, each.slowness_used) for each in arrivals
    }


def as_associated(event: Event) -> list[Pick]:
    """The picks under the preferred origin's phase names, for formats that hold one name for each."""
    named = {each.pick_index: each.phase for each in event.origin.arrivals} if event.origin else {}
    return [
        replace(pick, phase=named[index]) if named.get(index) and is_onset(pick) else pick
        for index, pick in enumerate(event.picks)
    ]


def follow_origin(
    picks: Sequence[Pick],
    arrivals: Sequence[Arrival],
    flags: Mapping[int, Flags],
    exempt: Collection[int] = (),
) -> list[Pick]:
    """The picks as the preferred origin took them: under its phase names, and off where it left them out.

    An origin that uses no pick at all has only listed them, and switches none off.
    """
    named = {arrival.pick_index: arrival.phase for arrival in arrivals}
    judged = any(flags[index].time is not False or any(flags[index]) for index in named)
    followed = list(picks)
    for index, pick in enumerate(picks):
        if index in exempt:
            continue
        if (phase := named.get(index)) and phase != pick.phase and phase not in "?-":
            pick = replace(pick, phase=phase)
        if judged and not _NO_ONSET.match(pick.phase):
            pick = switched_off(pick, flags[index]) if index in named else switched_off(pick)
        followed[index] = pick
    return followed
