"""Events out of a table of arrivals: ours, or that of a picker, an associator or libcomcat."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from locator.errors import InputError
from locator.formats import limits
from locator.formats.amplitudes import in_unit, unit_named
from locator.formats.dates import parse_time
from locator.formats.decisions import (
    DIFFERENCES_CODE,
    spread_clock_errors,
    switched_off,
    with_code,
    with_fraction,
)
from locator.formats.drafts import UNASSIGNED, with_preferences
from locator.formats.layouts import AMPLITUDE_UNITS
from locator.formats.table import Row, Table
from locator.formats.values import check_latitude, check_longitude, number_or_none, parse_number, positive
from locator.formats.vocabulary import amplitude_scale, onset, polarity, station_codes
from locator.inventory import Codes
from locator.model import Event, Magnitude, Origin, Pick

SOLE_EVENT = "1"
MAX_SLOWNESS_S_DEG = 999  # sound in air has some 330

_NO_EVENT = "-1"  # GaMMA's index for a pick that it could not associate
_WHOLE = re.compile(r"(-?\d+)\.0+")
_LIBCOMCAT_FACT = re.compile(r"^#%? *(\w+) *= *(.*?)[ ,]*$", re.MULTILINE)
# A neural picker gives a polarity from −1 to 1. Nearer to 0 than this, it has not decided.
_MIN_POLARITY_SCORE = 0.5
_MAX_WEIGHTS_SEEN = 1000


class AmbiguousWeightsError(limits.FileError):
    """Weights of 0 and 1 only; reading again with ``weights`` settles which of them is the best."""


def events(table: Table) -> Iterator[Event]:
    """Events in the order of their first rows. Knowing their last rows lets each go once it is whole."""
    document, named = table.document, "event" in table.columns
    counts: Counter[str] = Counter()
    last_lines: dict[str, int] = {}
    weights: set[float] = set()
    for row in table:
        with suppress(InputError):  # which the second pass reports
            name = event_name(row) if named else SOLE_EVENT
            counts[name] += 1
            last_lines[name] = row.line
        weight = number_or_none(row.raw("weight").replace(",", "."))
        if weight is not None and not row.fault and len(weights) < _MAX_WEIGHTS_SEEN:
            weights.add(weight)
    limits.check_pick_count(max(counts.values(), default=0))
    style = _weight_style(table, weights)
    loose = len(counts) == 1 or document.options.get("loose")
    if blank := counts[""]:
        document.warn(f"{blank} rows name no event; they are gathered as {UNASSIGNED!r}")

    def convert(row: Row) -> tuple[int, str, str, Pick]:
        name = event_name(row) if named else SOLE_EVENT
        return row.line, name, row.text("contributor"), _weighted(_pick(row), row, style)

    def event(name: str) -> Event:
        picks = tuple(spread_clock_errors(waiting.pop(name)))
        found = Event(
            id=UNASSIGNED if name in ("", _NO_EVENT) else name, picks=picks, agency=agencies.pop(name)
        )
        return found if named else _with_libcomcat_origin(found, table)

    waiting: dict[str, list[Pick]] = {}
    agencies: dict[str, str] = {}
    for line, name, agency, pick in table.read(convert):
        if name == _NO_EVENT and not loose:
            document.omit("picks of no event")
            continue
        agencies[name] = agencies.get(name) or agency
        waiting.setdefault(name, []).append(pick)
        while waiting and last_lines[first := next(iter(waiting))] <= line:
            yield event(first)
    yield from map(event, list(waiting))


def event_name(row: Row) -> str:
    """An index that pandas has made a float is a whole number again."""
    text = row.text("event")
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole and row.table.header_of("event").endswith(("index", "idx")) else text


def codes_in(row: Row) -> Codes:
    """Network and station, which may share a cell as in ``IU.ANMO``."""
    return station_codes(row.text("station", required=True), row.text("network"))


def _check_station(row: Row, codes: Codes) -> None:
    """A column called channel or id names the station only in some programs' tables."""
    header, label = row.table.header_of("station"), codes.station
    if header == "channel" or (header == "id" and label.isdigit()):
        cause = f"the header has no station column, and the {header} {label!r:.40} names none"
        raise InputError(cause)


def _weight_style(table: Table, weights: set[float]) -> str:
    """Whether the weights are HYPO71's codes, of which 0 is the best, or fractions, of which 0 is unused."""
    if given := table.document.options.get("weights"):
        return given
    is_libcomcat = table.header_of("station") == "channel"
    if is_libcomcat or weights == {1} or any(w % 1 or w > DIFFERENCES_CODE for w in weights):
        return "fractions"
    if weights == {0, 1}:
        cause = (
            "the weights are all 0 or 1, so 0 could be the best (--weights codes) or not used "
            "(--weights fractions); say which, or name the column weight_code or time_weight"
        )
        raise AmbiguousWeightsError(cause, table.document.name, table.header_line)
    return "codes"


def _weighted(pick: Pick, row: Row, style: str) -> Pick:
    code, fraction = row.integer("weight_code"), row.number("time_weight", 0, 999)
    if "weight" in row.table.columns and style == "codes":
        code = row.integer("weight")
    elif "weight" in row.table.columns:
        fraction = row.number("weight", 0, 999)
    pick = with_code(pick, code) if fraction is None else with_fraction(pick, fraction)
    return switched_off(pick) if row.text("status").lower() == "rejected" else pick


def _with_amplitude(pick: Pick, row: Row) -> Pick:
    """An amplitude in its author's terms, converted if they are known."""
    if pick.amplitude_value is None or pick.amplitude_nm is not None:
        return pick
    if pick.amplitude_unit:
        key = unit_named(pick.amplitude_unit, pick.amplitude_kind)
    else:
        key = AMPLITUDE_UNITS.get(row.unit("amplitude_value"), "")
    return in_unit(pick, pick.amplitude_value, key) if key else pick


def _polarity(text: str) -> str:
    if named := polarity(text):
        return named
    score = number_or_none(text) or 0.0
    return polarity("+" if score > 0 else "-") if _MIN_POLARITY_SCORE <= abs(score) <= 1 else ""


def _with_libcomcat_origin(event: Event, table: Table) -> Event:
    """libcomcat's ``getphases`` puts the event above its table, in lines such as ``#%depth = 8.0``."""
    facts = {} if table.document.is_workbook else dict(_LIBCOMCAT_FACT.findall(table.document.head))
    if not facts.keys() >= {"id", "time", "latitude", "longitude"}:
        return event
    with table.document.row(1):
        origin = Origin(
            time=parse_time(facts["time"]),
            latitude=check_latitude(parse_number(facts["latitude"])),
            longitude=check_longitude(parse_number(facts["longitude"])),
            depth_km=number_or_none(facts.get("depth", "")),
        )
        value = number_or_none(facts.get("magnitude", ""))
        sizes = (
            ()
            if value is None
            else (Magnitude(type=facts.get("magtype") or "M", value=value, origin_index=0),)
        )
        event = with_preferences(replace(event, id=facts["id"], origins=(origin,), magnitudes=sizes))
    return event


def _pick(row: Row) -> Pick:
    if not (codes := codes_in(row)).network and codes.station == row.text("station"):
        _check_station(row, codes)
    amplitude_nm, scale = row.number("amplitude_nm", 0), row.text("amplitude_scale")
    if amplitude_nm is None and (amplitude_nm := row.number("wood_anderson", 0)) is not None:
        scale = "ML"
    pick = Pick(
        station=codes.station,
        network=codes.network,
        phase=row.text("phase"),
        time=row.time(need_clock=True),
        location=row.text("location") or codes.location,
        channel=row.text("channel") or codes.channel,
        uncertainty_s=positive(row.number("uncertainty_s", 0)),
        backazimuth=azimuth_in(row, "backazimuth"),
        backazimuth_uncertainty=positive(row.number("backazimuth_uncertainty", 0, 360)),
        slowness_s_deg=row.number("slowness", 0, MAX_SLOWNESS_S_DEG),
        slowness_uncertainty_s_deg=positive(row.number("slowness_uncertainty", 0)),
        amplitude_nm=amplitude_nm,
        period_s=positive(row.number("period_s", 0)),
        amplitude_scale=amplitude_scale(scale) or scale,
        polarity=_polarity(row.text("polarity")),
        onset=onset(row.text("onset")),
        author=row.text("author"),
        automatic=row.switch("automatic", row.text("status").lower() == "automatic"),
        public_id=row.text("pick_id"),
        use_time=row.switch("use_time", True),
        use_backazimuth=row.switch("use_backazimuth", True),
        use_slowness=row.switch("use_slowness", True),
        phase_fixed=row.switch("phase_fixed", False),
        differences_only=row.switch("differences_only", False),
        probability=row.number("probability", 0, 1),
        method=row.text("pick_method"),
        duration_s=positive(row.number("duration_s", 0)),
        amplitude_value=row.number("amplitude_value"),
        amplitude_unit=row.text("amplitude_unit"),
        amplitude_kind=row.text("amplitude_kind"),
        use_amplitude=row.switch("use_amplitude", True),
        use_polarity=row.switch("use_polarity", True),
        use_duration=row.switch("use_duration", True),
    )
    return _with_amplitude(pick, row)


def azimuth_in(row: Row, name: str) -> float | None:
    value = row.number(name, -360, 720)
    return value if value is None or 0 <= value < 360 else round(value % 360, 10)
