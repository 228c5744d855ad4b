"""Writing Nordic2, the version of the Nordic format with networks, locations and long phase names."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from locator.formats.decisions import UNUSED_CODE, as_associated, code_of
from locator.formats.drafts import id_of_time
from locator.formats.fixed import compose, fit, rounded
from locator.formats.mechanisms import nordic_line
from locator.formats.nordic import (
    AGENCY_COMMENT,
    CONFIDENCE_COMMENT,
    EVENT_ID_COMMENT,
    EVENT_TYPES,
    LOCALITY_COMMENT,
    MAGNITUDE_TYPES,
    REJECTED_MAGNITUDES_COMMENT,
    REJECTED_ORIGINS_COMMENT,
    UNUSED_COMMENT,
)
from locator.formats.vocabulary import reported_amplitude
from locator.geodesy import KM_PER_DEG
from locator.model import Arrival, Event, FocalMechanism, Magnitude, Origin, Pick
from locator.times import EPOCH

_PHASE_HEADER = " STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7"
_TYPE_LETTERS = {kind: letter for letter, kind in reversed(EVENT_TYPES.items())}
_MAGNITUDE_LETTERS = {kind: letter for letter, kind in MAGNITUDE_TYPES.items()}
# For the many other names, such as mww, MLv and Ms_20, by how they start in lower case.
_FAMILY_LETTERS = {
    "mb_lg": "G",
    "mblg": "G",
    "mlg": "G",
    "mn": "G",
    "mb": "b",
    "ml": "L",
    "ms": "s",
    "mw": "W",
    "md": "C",
    "mc": "C",
}
_AMPLITUDE_PHASES = {"ML": "IAML", "mb": "IAmb", "Ms": "IAMs_20", "mb_DTV": "AmbDTV"}
_MAX_DURATION_S = 12 * 3600  # a line has no date, and is read as the time nearest its origin
# SEISAN's distance classes: local, regional, distant.
_LOCAL_DEG, _REGIONAL_DEG = 1000 / KM_PER_DEG, 3000 / KM_PER_DEG


def write(events: Iterable[Event]) -> Iterator[str]:
    for event in events:
        yield "".join(_ascii(line) + "\n" for line in _event(_with_agencies(event)))


def _with_agencies(event: Event) -> Event:
    """Each origin and magnitude with the code for its agency's columns."""
    return replace(
        event,
        origins=tuple(replace(each, agency=_agency(event, each)) for each in event.origins),
        magnitudes=tuple(replace(each, agency=_agency(event, each)) for each in event.magnitudes),
    )


def _agency(event: Event, part: Pick | Origin | Magnitude | FocalMechanism) -> str:
    """Other networks' files name an agency as the author. The names of our own staff are no agency."""
    return (event.agency_of(part) or ("" if part.author in event.staff else part.author))[:3]


def _ascii(line: str) -> str:
    """SEISAN counts columns in bytes, so each letter must be one: accents are dropped."""
    if line.isascii():
        return line
    return (
        "".join(unicodedata.normalize("NFKD", letter)[0] for letter in line)
        .encode("ascii", "replace")
        .decode()
    )


def _event(event: Event) -> Iterator[str]:
    origin = event.origin
    times = [*(pick.time for pick in event.picks if pick.time), *(each.time for each in event.origins)]
    start = origin.time if origin else min(times, default=EPOCH)
    kind = _distance_class(origin) + _TYPE_LETTERS.get(event.type, "E" if "explosion" in event.type else " ")
    magnitudes = sorted(event.magnitudes, key=lambda each: each is not event.magnitude)
    yield _hypocentre(start, kind, origin, magnitudes[:3])
    for first in range(3, len(magnitudes), 3):
        yield _hypocentre(start, kind, None, magnitudes[first : first + 3], origin.agency if origin else "")
    origins = sorted(event.origins, key=lambda each: each is not origin)
    for each in origins:
        if each is not origin:
            yield _hypocentre(each.time, kind, each, [])
        yield from _precision(each)
    yield from (nordic_line(each, _agency(event, each)) for each in event.mechanisms)
    stamp = id_of_time(start)
    event_id = event.id if re.fullmatch(r"[0-9]{14}", event.id) else stamp
    yield compose(80, (2, "ACTION:NEW"), (28, "OP:"), (36, "STATUS:"), (58, f"ID:{event_id}"), (80, "I"))
    notes = [EVENT_ID_COMMENT + event.id] if event_id != event.id else []
    notes += [f"{LOCALITY_COMMENT} {event.description}"] if event.description else []
    notes += [AGENCY_COMMENT + event.agency] if event.agency else []
    if any(each.depth_confidence for each in origins):
        stated = " ".join(
            f"{each.depth_confidence:.4g}" if each.depth_confidence else "-" for each in origins
        )
        notes += [CONFIDENCE_COMMENT + part for part in textwrap.wrap(stated, 78 - len(CONFIDENCE_COMMENT))]
    for opening, marks in (
        (REJECTED_ORIGINS_COMMENT, [each.rejected for each in origins]),
        (REJECTED_MAGNITUDES_COMMENT, [each.rejected for each in magnitudes]),
    ):
        places = " ".join(str(place) for place, rejected in enumerate(marks, 1) if rejected)
        notes += [opening + part for part in textwrap.wrap(places, 78 - len(opening))]
    notes += [
        f"A pick at {pick.station} is left out: its code is too long for this format"
        for pick in event.picks
        if len(pick.station) > 5
    ]
    picks = []
    for pick in as_associated(event):
        unused = _unused_readings(pick)
        notes += [
            f"{UNUSED_COMMENT}{pick.station:5} {pick.phase[:8]:8} {name} {value}"
            for name, value in unused.items()
        ]
        picks.append(replace(pick, **{name: "" if name == "polarity" else None for name in unused}))  # type: ignore[arg-type]
    wrapped = (part for comment in event.comments for part in textwrap.wrap(comment, 78))
    yield from (compose(80, (2, words[:78]), (80, "3")) for words in (*notes, *wrapped))
    yield _PHASE_HEADER
    arrivals = {arrival.pick_index: arrival for arrival in origin.arrivals} if origin else {}
    for index, pick in enumerate(picks):
        if len(pick.station) <= 5:
            operator = pick.author[:3] if pick.author in event.staff else ""
            arrival = arrivals.get(index, Arrival(pick_index=index))
            yield from _phases(pick, f"{_agency(event, pick):3} {operator}", arrival, rounded(start, 1))
    yield " " * 80


def _unused_readings(pick: Pick) -> dict[str, str | float]:
    """Those that are off, but share a line and its weight with one that is on. They go into comments."""
    unused: dict[str, str | float] = (
        {"polarity": pick.polarity} if pick.polarity and not pick.use_polarity else {}
    )
    if pick.backazimuth is not None and pick.slowness_s_deg and pick.use_backazimuth != pick.use_slowness:
        name = "slowness_s_deg" if pick.use_backazimuth else "backazimuth"
        unused[name] = round(getattr(pick, name), 3)
    return unused


def _distance_class(origin: Origin | None) -> str:
    distances = [each.distance_deg for each in origin.arrivals if each.distance_deg] if origin else []
    nearest = min(distances, default=0)
    return "L" if nearest < _LOCAL_DEG else "R" if nearest < _REGIONAL_DEG else "D"


def _time(time: datetime, digits: int) -> str:
    time = rounded(time, digits)
    second = f"{time.second + time.microsecond / 1e6:{digits + 3}.{digits}f}"
    return f"{time.year:4d} {time.month:2d}{time.day:2d} {time:%H%M} {second}"


def _hypocentre(
    time: datetime, kind: str, origin: Origin | None, magnitudes: Sequence[Magnitude], agency: str = ""
) -> str:
    fields = [(2, _time(time, 1)), (22, kind), (46, origin.agency if origin else agency), (80, "1")]
    if origin:
        fields += [
            (24, fit(origin.latitude, 7, 3) + fit(origin.longitude, 8, 3) + fit(origin.depth_km, 5, 1)),
            (44, "F" if origin.depth_fixed else " "),
            (49, fit(origin.station_count, 3) + fit(origin.rms_s, 4, 1)),
        ]
    for first, magnitude in zip((56, 64, 72), magnitudes, strict=False):
        letter = _magnitude_letter(magnitude.type)
        fields.append((first, fit(magnitude.value, 4, 1) + letter + magnitude.agency))
    return compose(80, *fields)


def _magnitude_letter(kind: str) -> str:
    families = (letter for start, letter in _FAMILY_LETTERS.items() if kind.lower().startswith(start))
    return _MAGNITUDE_LETTERS.get(kind) or next(families, _MAGNITUDE_LETTERS["M"])


def _precision(origin: Origin) -> Iterator[str]:
    """The lines of types E and H."""
    if origin.gap is not None:
        fields = [
            (2, "GAP=" + fit(origin.gap, 3)),
            (12, origin.agency),
            (15, fit(origin.time_uncertainty_s or 0, 6, 2)),
            (39, fit(origin.depth_uncertainty_km or 0, 5, 1)),
        ]
        north = east = covariance = 0.0
        if ellipse := origin.ellipse:
            cos, sin = math.cos(math.radians(ellipse.azimuth)), math.sin(math.radians(ellipse.azimuth))
            north = math.hypot(ellipse.major_km * cos, ellipse.minor_km * sin)
            east = math.hypot(ellipse.major_km * sin, ellipse.minor_km * cos)
            covariance = (ellipse.major_km**2 - ellipse.minor_km**2) * sin * cos
        covariances = "".join(f"{value:12.4E}" for value in (covariance, 0, 0))
        yield compose(
            80, *fields, (25, fit(north, 6, 2)), (33, fit(east, 6, 2)), (44, covariances), (80, "E")
        )
    yield compose(
        80,
        (2, _time(origin.time, 3)),
        (24, fit(origin.latitude, 9, 5)),
        (34, fit(origin.longitude, 10, 5)),
        (45, fit(origin.depth_km, 8, 3)),
        (54, fit(origin.rms_s, 6, 3)),
        (61, origin.agency),
        (80, "H"),
    )


def _phases(pick: Pick, credit: str, arrival: Arrival, start: datetime) -> Iterator[str]:
    """The onset, the amplitude and the direction each take a line. ``credit`` is the agency and operator."""
    shared = [
        (2, pick.station),
        (7, pick.channel if len(pick.channel) == 3 else f"{pick.channel[-2:-1]:1} {pick.channel[-1:]}"),
        (11, f"{pick.network[:2]:2}{pick.location[:2]}"),
        (26, "A" if pick.automatic else " "),
        (27, _clock(pick.time, start) if pick.time else ""),
        (52, credit),
        (71, fit(arrival.distance_deg and arrival.distance_deg * KM_PER_DEG, 5, 2)),
        (77, fit(arrival.azimuth, 3)),
    ]
    quality = pick.onset[:1].upper() if pick.onset != "questionable" else ""
    amplitude_only = pick.amplitude_nm is not None and pick.phase.startswith(("A", "IA", "IV"))
    is_end = pick.phase == "END" and pick.duration_s
    if not (amplitude_only or is_end):
        yield compose(
            80,
            *shared,
            (16, f"{quality:1}{pick.phase[:8]:8}{code_of(pick) or ' '}"),
            (44, {"positive": "C", "negative": "D"}.get(pick.polarity, " ")),
            (59, fit(arrival.takeoff_angle, 5, 1)),
            (64, fit(arrival.residual_s, 5, 2)),
            (69, "" if arrival.residual_s is None else "10" if arrival.time_used else " 0"),
        )
    if pick.amplitude_nm is not None:
        phase = pick.phase if amplitude_only else _AMPLITUDE_PHASES.get(pick.amplitude_scale, "AMP")
        values = fit(reported_amplitude(pick), 7, 3 if pick.amplitude_nm < 10 else 1) + fit(
            pick.period_s, 6, 2
        )
        yield compose(80, *shared, (17, phase[:8]), _weight(pick.use_amplitude), (38, values))
    if pick.backazimuth is not None or pick.slowness_s_deg:
        velocity_km_s = KM_PER_DEG / pick.slowness_s_deg if pick.slowness_s_deg else None
        values = fit(pick.backazimuth, 7, 1) + fit(velocity_km_s, 6, 2)
        used = pick.use_slowness if pick.backazimuth is None else pick.use_backazimuth
        yield compose(80, *shared, (17, f"BAZ-{pick.phase}"[:8]), _weight(used), (38, values))
    if pick.duration_s and pick.time and pick.duration_s < _MAX_DURATION_S:
        end = pick.time + timedelta(seconds=0 if is_end else pick.duration_s)
        yield compose(
            80,
            *shared,
            (17, "END"),
            _weight(pick.use_duration),
            (27, _clock(end, start)),
            (38, fit(pick.duration_s, 7, 1)),
        )


def _clock(time: datetime, start: datetime) -> str:
    time = rounded(time, 3)
    hour = time.hour + (24 if (time.date() - start.date()).days == 1 else 0)
    return f"{hour:02d}{time:%M %S.%f}"[:11]


def _weight(used: bool) -> tuple[int, str]:
    return 25, " " if used else str(UNUSED_CODE)
