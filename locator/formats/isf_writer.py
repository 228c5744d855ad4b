"""Writing IMS1.0 bulletins in the short form, with ISF's marks for the prime origin."""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import count

from locator.formats.decisions import is_onset
from locator.formats.fixed import compose, fit, one_line, rounded
from locator.formats.isf import (
    AGENCY_COMMENT,
    DIFFERENCES_COMMENT,
    ERROR_CONFIDENCE,
    EVENT_ID_COMMENT,
    EVENT_TYPE_COMMENT,
    REJECTED_COMMENT,
    SERIAL_MARK,
    UNUSED_AMPLITUDE_COMMENT,
    UNUSED_POLARITY_COMMENT,
)
from locator.formats.values import share
from locator.formats.vocabulary import BULLETIN_EVENT_TYPES, reported_amplitude
from locator.model import Arrival, Event, Magnitude, Origin, Pick
from locator.statistics import at_confidence

_ORIGIN_HEADER = (
    "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap"
    "  mdist  Mdist Qual   Author      OrigID"
)
_MAGNITUDE_HEADER = "Magnitude  Err Nsta Author      OrigID"
_PICK_HEADER = (
    "Sta     Dist  EvAz Phase        Time      TRes  Azim AzRes   Slow   SRes Def   SNR       Amp   Per"
    " Qual Magnitude    ArrID"
)
_TYPE_CODES = {kind: code for code, kind in reversed(BULLETIN_EVENT_TYPES.items())}
_FITTING_ID = re.compile(r"[\w.-]{1,8}", re.ASCII)


def write(events: Iterable[Event]) -> Iterator[str]:
    yield "DATA_TYPE BULLETIN IMS1.0:short\nSeisloci bulletin\n"
    serials = (f"{SERIAL_MARK}{number % 10**7}" for number in count(1))
    for event in events:
        yield "".join(line + "\n" for line in _event(event, serials))
    yield "\nSTOP\n"


def _event(event: Event, serials: Iterator[str]) -> Iterator[str]:
    """Identifiers that do not fit their eight columns give way to serial numbers."""
    event_id, *origin_ids = (
        name if _FITTING_ID.fullmatch(name) else next(serials)
        for name in (event.id, *(origin.public_id for origin in event.origins))
    )
    if len(set(origin_ids)) < len(origin_ids):
        origin_ids = [next(serials) for _ in origin_ids]
    yield from ("", one_line(f"Event {event_id:>8} {event.description}"), "", _ORIGIN_HEADER)
    prime = event.origin_index
    for index, origin in enumerate(event.origins):
        yield _origin(origin, event.agency_of(origin), origin_ids[index], _TYPE_CODES.get(event.type, "uk"))
        if index == prime:
            yield " (#PRIME)"
        if origin.rejected:
            yield _comment(REJECTED_COMMENT)
    times = [pick.time for pick in event.picks if pick.time]
    if times and not event.origins:  # picks take their date from here
        yield compose(136, (1, _date_and_time(min(times))), (116, "uk"), (129, next(serials).rjust(8)))
    if event_id != event.id:
        yield _comment(EVENT_ID_COMMENT + event.id)
    if event.type and not (event.origins and event.type in _TYPE_CODES):
        yield _comment(EVENT_TYPE_COMMENT + event.type)
    if event.agency:
        yield _comment(AGENCY_COMMENT + event.agency)
    yield from map(_comment, event.comments)
    if event.magnitudes:
        yield from ("", _MAGNITUDE_HEADER)
        for magnitude in sorted(event.magnitudes, key=lambda each: each is not event.magnitude):
            yield _magnitude(
                magnitude,
                event.agency_of(magnitude),
                "" if magnitude.origin_index is None else origin_ids[magnitude.origin_index],
            )
            if magnitude.rejected:
                yield _comment(REJECTED_COMMENT)
    if event.picks:
        yield from ("", _PICK_HEADER)
        yield from _picks(event, serials)


def _origin(origin: Origin, agency: str, origin_id: str, type_code: str) -> str:
    ellipse, depth_error_km = origin.ellipse, origin.depth_uncertainty_km
    if depth_error_km is not None:
        depth_error_km = at_confidence(depth_error_km, origin.depth_confidence, ERROR_CONFIDENCE)
    # A normal ellipse that holds the share p has axes in proportion to √−ln(1 − p).
    stated = share(ellipse.confidence if ellipse else None) or ERROR_CONFIDENCE
    stretch = math.sqrt(math.log1p(-ERROR_CONFIDENCE) / math.log1p(-stated))
    distances = [each.distance_deg for each in origin.arrivals if each.used and each.distance_deg is not None]
    return compose(
        136,
        (1, _date_and_time(origin.time)),
        (25, fit(origin.time_uncertainty_s, 5, 2)),
        (31, fit(origin.rms_s, 5, 3)),
        (37, fit(origin.latitude, 8, 4)),
        (46, fit(origin.longitude, 9, 4)),
        (56, fit(stretch * ellipse.major_km if ellipse else None, 5, 3)),
        (62, fit(stretch * ellipse.minor_km if ellipse else None, 5, 3)),
        (68, fit(ellipse.azimuth if ellipse else None, 3)),
        (72, fit(origin.depth_km, 5, 1) + ("f" if origin.depth_fixed else " ")),
        (79, fit(depth_error_km, 4, 2)),
        (84, fit(sum(arrival.used for arrival in origin.arrivals) or None, 4)),
        (89, fit(origin.station_count, 4)),
        (94, fit(origin.gap, 3)),
        (98, fit(min(distances, default=None), 6, 2)),
        (105, fit(max(distances, default=None), 6, 2)),
        (116, type_code),
        (119, (agency or origin.author)[:9]),
        (129, origin_id.rjust(8)),
    )


def _magnitude(magnitude: Magnitude, agency: str, origin_id: str) -> str:
    return compose(
        38,
        (1, _short_type(magnitude.type)),
        (7, fit(magnitude.value, 4, 1)),
        (12, fit(magnitude.uncertainty, 3, 1)),
        (16, fit(magnitude.station_count, 4)),
        (21, (agency or magnitude.author)[:9]),
        (31, origin_id.rjust(8)),
    )


def _picks(event: Event, serials: Iterator[str]) -> Iterator[str]:
    arrivals = {arrival.pick_index: arrival for arrival in event.origin.arrivals} if event.origin else {}
    sizes = {
        reading.pick_index: (magnitude.type, reading.value)
        for magnitude in event.magnitudes
        for reading in magnitude.station_magnitudes
        if reading.used and magnitude.origin_index == event.origin_index
    }
    # Without an origin that used any pick, the flags are needed only to tell which are switched off.
    judged = any(arrival.used for arrival in arrivals.values())
    any_off = not all(all(_switches(pick)) for pick in event.picks if is_onset(pick))
    for index, pick in enumerate(event.picks):
        if len(pick.station) > 5:
            yield _comment(f"A pick at {pick.station} is left out: its code is too long for this format")
        else:
            arrival = arrivals.get(index, Arrival(pick_index=index))
            pick_id = pick.public_id if _FITTING_ID.fullmatch(pick.public_id) else next(serials)
            used = (arrival.time_used, arrival.backazimuth_used, arrival.slowness_used)
            present = (is_onset(pick), pick.backazimuth is not None, pick.slowness_s_deg is not None)
            taken = used if judged else tuple(any_off and each for each in present)
            flags = [a and b for a, b in zip(taken, _switches(pick), strict=True)]
            yield _pick(pick, pick_id, arrival, flags, *sizes.get(index, (pick.amplitude_scale, None)))
            if not pick.use_amplitude:
                yield _comment(UNUSED_AMPLITUDE_COMMENT)
            if pick.polarity and not pick.use_polarity:
                yield _comment(UNUSED_POLARITY_COMMENT + pick.polarity)
            if pick.differences_only and pick.use_time:
                yield _comment(DIFFERENCES_COMMENT)


def _switches(pick: Pick) -> tuple[bool, bool, bool]:
    """No other program could know to use only the differences, so such times are not defining."""
    return pick.use_time and not pick.differences_only, pick.use_backazimuth, pick.use_slowness


def _pick(
    pick: Pick,
    pick_id: str,
    arrival: Arrival,
    flags: list[bool],
    magnitude_type: str,
    magnitude: float | None,
) -> str:
    motion = {"positive": "c", "negative": "d"}.get(pick.polarity, "_") if pick.use_polarity else "_"
    return compose(
        122,
        (1, pick.station),
        (7, fit(arrival.distance_deg, 6, 2)),
        (14, fit(arrival.azimuth, 5, 1)),
        (20, (arrival.phase or pick.phase)[:8]),
        (29, f"{rounded(pick.time, 3):%H:%M:%S.%f}"[:12] if pick.time else ""),
        (42, fit(arrival.residual_s, 5, 1)),
        (48, fit(pick.backazimuth, 5, 1)),
        (54, fit(arrival.backazimuth_residual, 5, 1)),
        (60, fit(pick.slowness_s_deg, 6, 2)),
        (67, fit(arrival.slowness_residual_s_deg, 6, 2)),
        (74, "".join(letter if used else "_" for letter, used in zip("TAS", flags, strict=True))),
        (84, fit(reported_amplitude(pick), 9, 3 if (pick.amplitude_nm or 0) < 10 else 1)),
        (94, fit(pick.period_s, 5, 2)),
        (100, "a" if pick.automatic else "m"),
        (101, motion + (pick.onset[:1] or "_")),
        (104, _short_type(magnitude_type)),
        (110, fit(magnitude, 4, 1)),
        (115, pick_id.rjust(8)),
    )


def _short_type(magnitude_type: str) -> str:
    return (magnitude_type.replace("_", "") if len(magnitude_type) > 5 else magnitude_type)[:5]


def _date_and_time(time: datetime) -> str:
    time = rounded(time, 2)
    return f"{time.year:04d}/{time:%m/%d %H:%M:%S.%f}"[:22]


def _comment(words: str) -> str:
    return f" ({one_line(words)})"
