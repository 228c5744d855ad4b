"""Stations, events and array readings out of their tables."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from locator.errors import InputError
from locator.formats import layouts, limits
from locator.formats.registry import StationTally
from locator.formats.table import Row, Table
from locator.formats.values import positive, share
from locator.formats.vocabulary import amplitude_scale, onset, polarity
from locator.geodesy import KM_PER_DEG
from locator.model import ArrayReading, Ellipse, Event, Magnitude, Origin, Pick, Station

SOLE_EVENT = "1"
UNASSIGNED = "unassigned"

_ELEVATION_RANGE_M = (-15_000, 10_000)
_MAX_SLOWNESS_S_DEG = 999  # sound in air has some 330
_DEPTH_RANGE_KM = (-10, 999)


def stations(table: Table) -> list[Station]:
    tally = StationTally(table.document)
    for row in table:
        with tally.entry(row.line, row.text("station")):
            tally.add(_station(row))
    epochs = tally.settle()
    return _merge_channels(epochs) if "channel" in table.columns else epochs


def events(table: Table) -> Iterator[Event]:
    return _arrival_events(table) if table.layout is layouts.ARRIVALS else _origin_events(table)


def array_readings(table: Table) -> list[ArrayReading]:
    return list(table.read(_array_reading))


def _station(row: Row) -> Station:
    latitude, longitude = row.position()
    start, end = row.time("start"), row.time("end")
    if start and end and end < start:
        raise InputError(f"the end, {end.date()}, lies before the start, {start.date()}")
    network, code = _codes(row)
    return Station(
        code=code,
        network=network,
        latitude=latitude,
        longitude=longitude,
        elevation_m=row.number("elevation_m", *_ELEVATION_RANGE_M) or 0.0,
        start=start,
        end=end,
        name=row.text("name"),
    )


def _codes(row: Row) -> tuple[str, str]:
    """Network and station, which may share a cell as in ``IU.ANMO``."""
    network, code = row.text("network"), row.text("station", required=True)
    parts = code.split(".")
    if not network and len(parts) > 1 and 0 < len(parts[0]) <= 2 and parts[1][:1].isalpha():
        return parts[0], parts[1]
    return network, code


def _merge_channels(epochs: list[Station]) -> list[Station]:
    """One epoch for the channels of a station that stood in one place at touching or overlapping times."""
    merged: dict[tuple[str, float, float], list[Station]] = {}
    for epoch in sorted(epochs, key=lambda epoch: (epoch.start is not None, epoch.start)):
        site = merged.setdefault((epoch.label, epoch.latitude, epoch.longitude), [])
        if not site or (site[-1].end and epoch.start and epoch.start > site[-1].end):
            site.append(epoch)
        elif site[-1].end:
            site[-1] = replace(site[-1], end=epoch.end and max(epoch.end, site[-1].end))
    return [epoch for site in merged.values() for epoch in site]


def _arrival_events(table: Table) -> Iterator[Event]:
    """Events in the order of their first rows. Counting the rows first lets each go once it is whole."""
    default = UNASSIGNED if "event" in table.columns else SOLE_EVENT
    counts = Counter(row.text("event") or default for row in table)
    if max(counts.values(), default=0) > limits.MAX_PICKS_PER_EVENT:
        raise table.document.error(f"an event has over {limits.MAX_PICKS_PER_EVENT} picks; split the file")
    if UNASSIGNED in counts:
        table.document.warn(f"{counts[UNASSIGNED]} rows name no event; they are gathered as {UNASSIGNED!r}")
    waiting: dict[str, list[Pick]] = {}
    agencies: dict[str, str] = {}
    rows = table.read(lambda row: (row.text("event") or default, row.text("contributor"), _pick(row)))
    for name, agency, pick in rows:
        agencies[name] = agencies.get(name) or agency
        waiting.setdefault(name, []).append(pick)
        while waiting and len(waiting[first := next(iter(waiting))]) == counts[first]:
            yield Event(id=first, picks=tuple(waiting.pop(first)), agency=agencies.pop(first))


def _pick(row: Row) -> Pick:
    network, code = _codes(row)
    amplitude_nm, scale = row.number("amplitude_nm", 0), row.text("amplitude_scale")
    if amplitude_nm is None and (amplitude_nm := row.number("wood_anderson", 0)) is not None:
        scale = "ML"
    return Pick(
        station=code,
        network=network,
        phase=row.text("phase"),
        time=row.time(need_clock=True),
        location=row.text("location"),
        channel=row.text("channel"),
        uncertainty_s=positive(row.number("uncertainty_s", 0)),
        backazimuth=_azimuth(row, "backazimuth"),
        backazimuth_uncertainty=positive(row.number("backazimuth_uncertainty", 0, 360)),
        slowness_s_deg=row.number("slowness", 0, _MAX_SLOWNESS_S_DEG),
        slowness_uncertainty_s_deg=positive(row.number("slowness_uncertainty", 0)),
        amplitude_nm=amplitude_nm,
        period_s=positive(row.number("period_s", 0)),
        amplitude_scale=amplitude_scale(scale) or scale,
        polarity=polarity(row.text("polarity")),
        onset=onset(row.text("onset")),
        author=row.text("author"),
        automatic=row.switch("automatic", False),
        public_id=row.text("pick_id"),
        use_time=row.switch("use_time", True),
        use_backazimuth=row.switch("use_backazimuth", True),
        use_slowness=row.switch("use_slowness", True),
        phase_fixed=row.switch("phase_fixed", False),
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


def _azimuth(row: Row, name: str) -> float | None:
    value = row.number(name, -360, 720)
    return value if value is None or 0 <= value < 360 else round(value % 360, 10)


def _origin_events(table: Table) -> Iterator[Event]:
    """Rows that follow each other under one name are origins of one event, the first preferred."""
    event: Event | None = None
    for following in table.read(_origin_event):
        if event and following.id == event.id:
            event = replace(event, origins=event.origins + following.origins)
            continue
        if event:
            yield event
        event = following
    if event:
        yield event


def _origin_event(row: Row) -> Event:
    unlocated = not (row.text("latitude") or row.text("longitude"))
    origins = () if unlocated else (_origin(row),)
    magnitudes: tuple[Magnitude, ...] = ()
    if (value := row.number("magnitude", -10, 12)) is not None:
        magnitudes = (
            Magnitude(
                type=row.text("magnitude_type") or "M",
                value=value,
                uncertainty=row.number("magnitude_uncertainty", 0, 12),
                author=row.text("magnitude_author"),
                agency=row.text("magnitude_agency"),
                origin_index=0 if origins else None,
            ),
        )
    return Event(
        id=row.text("event", required=True),
        origins=origins,
        magnitudes=magnitudes,
        preferred_origin_index=0 if origins else None,
        preferred_magnitude_index=0 if magnitudes else None,
        type=row.text("event_type"),
        description=row.text("description"),
        agency=row.text("contributor"),
    )


def _origin(row: Row) -> Origin:
    latitude, longitude = row.position()
    if (time := row.time(need_clock=True)) is None:
        raise InputError("the time is missing")
    ellipse = None
    if (major_km := row.number("major_km", 0)) is not None:
        minor_km = row.number("minor_km", 0)
        ellipse = Ellipse(
            major_km=major_km,
            minor_km=major_km if minor_km is None else minor_km,
            azimuth=_azimuth(row, "major_azimuth") or 0.0,
            confidence=row.number("ellipse_confidence", 0, 1),
        )
    return Origin(
        time=time,
        latitude=latitude,
        longitude=longitude,
        depth_km=row.number("depth_km", *_DEPTH_RANGE_KM),
        depth_fixed=row.switch("depth_fixed", False),
        depth_uncertainty_km=row.number("depth_uncertainty_km", 0),
        depth_confidence=share(row.number("depth_confidence", 0, 1)),
        time_uncertainty_s=row.number("time_uncertainty_s", 0),
        ellipse=ellipse,
        rms_s=row.number("rms_s", 0),
        gap=row.number("gap", 0, 360),
        secondary_gap=row.number("secondary_gap", 0, 360),
        station_count=row.integer("station_count"),
        author=row.text("author" if "author" in row.table.columns else "agency"),
        agency=row.text("agency"),
        method=row.text("method"),
        model=row.text("model"),
    )


def _array_reading(row: Row) -> ArrayReading:
    if (predicted := _azimuth(row, "predicted_backazimuth")) is None:
        raise InputError("the predicted_backazimuth is missing")
    slowness = row.number("slowness", 0, _MAX_SLOWNESS_S_DEG)
    if slowness is None and (velocity := row.number("velocity_km_s", 1e-3)):
        slowness = KM_PER_DEG / velocity
    return ArrayReading(
        array=row.text("array", required=True),
        predicted_backazimuth=predicted,
        backazimuth=_azimuth(row, "backazimuth"),
        predicted_slowness_s_deg=row.number("predicted_slowness", 0, _MAX_SLOWNESS_S_DEG),
        slowness_s_deg=slowness,
        count=row.integer("count", 1) or 1,
        phase=row.text("phase"),
        time=row.time(),
        event=row.text("event"),
    )
