"""Writing NonLinLoc's phase files, and its statements for stations."""

from collections.abc import Callable, Iterable, Iterator

from locator.formats.decisions import as_associated, is_onset
from locator.formats.fixed import one_line, one_word, rounded
from locator.formats.nonlinloc import AGENCY_COMMENT, NANOMETRES_COMMENT
from locator.inventory import sensor_elevation_m
from locator.model import Event, Pick, Station

# The program needs an error for every pick. These serve where none is stated.
USUAL_ERROR_S = {"P": 0.1, "S": 0.2}

_MOTIONS = {"positive": "U", "negative": "D"}


def events(items: Iterable[Event], omit: Callable[[str], None]) -> Iterator[str]:
    yield NANOMETRES_COMMENT + "\n"
    for event in items:
        lines = []
        for pick in as_associated(event):
            if is_onset(pick):
                lines.append(_phase(pick))
            else:
                omit("readings that are no onset")
        if lines:
            agency = f"{AGENCY_COMMENT}{one_line(event.agency)}\n" if event.agency else ""
            yield f"PUBLIC_ID {one_line(event.id)}\n{agency}{''.join(lines)}\n"
        else:
            omit("events without onsets")


def stations(items: Iterable[Station]) -> Iterator[str]:
    for station in items:
        place = f"{station.latitude:.6f} {station.longitude:.6f} 0.0 {sensor_elevation_m(station) / 1000:.4f}"
        yield f"GTSRCE {one_word(station.code):6} LATLON {place}\n"


def _phase(pick: Pick) -> str:
    assert pick.time
    time = rounded(pick.time, 4)
    error_s = pick.uncertainty_s or USUAL_ERROR_S.get(pick.phase[:1].upper(), USUAL_ERROR_S["S"])
    # An amplitude has no scale here, so one that was read on a P for ML would be taken for mb.
    misleading = pick.amplitude_scale == "ML" and pick.phase[:1].upper() != "S"
    amplitude_nm = pick.amplitude_nm if pick.use_amplitude and not misleading else None
    sizes = (pick.duration_s if pick.use_duration else None, amplitude_nm, pick.period_s)
    weight = int(pick.use_time and not pick.differences_only)
    motion = _MOTIONS.get(pick.polarity, "?") if pick.use_polarity else "?"
    return (
        f"{one_word(pick.station):6} ?    {one_word(pick.channel):4} {pick.onset[:1] or '?'} "
        f"{one_word(pick.phase):6} {motion} {time.year:04d}{time:%m%d %H%M} "
        f"{time.second + time.microsecond / 1e6:7.4f} GAU {error_s:9.3e} "
        f"{' '.join(f'{size or -1:10.3e}' for size in sizes)} {weight}\n"
    )
