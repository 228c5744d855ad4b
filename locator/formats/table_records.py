"""Stations, events and array readings out of their tables."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from locator.errors import InputError
from locator.formats import layouts, table_picks
from locator.formats.drafts import with_preferences
from locator.formats.table import Row, Table
from locator.formats.table_picks import MAX_SLOWNESS_S_DEG, azimuth_in, codes_in, event_name
from locator.formats.values import share
from locator.geodesy import KM_PER_DEG
from locator.inventory import MIN_BURIAL_M, burial_m, buried
from locator.model import ArrayReading, ChannelDepth, Ellipse, Event, Magnitude, Origin, Station

_ELEVATION_RANGE_M = (-15_000, 10_000)
_DEPTH_RANGE_KM = (-10, 999)


def stations(table: Table) -> list[Station]:
    epochs = list(dict.fromkeys(table.read(_station)))
    return _merge_channels(_at_ground(epochs)) if "channel" in table.columns else epochs


def events(table: Table) -> Iterator[Event]:
    return table_picks.events(table) if table.layout is layouts.ARRIVALS else _origin_events(table)


def array_readings(table: Table) -> list[ArrayReading]:
    return list(table.read(_array_reading))


def _station(row: Row) -> Station:
    latitude, longitude = row.position()
    start, end = row.time("start"), row.time("end")
    if start and end and end < start:
        raise InputError(f"the end, {end.date()}, lies before the start, {start.date()}")
    codes = codes_in(row)
    elevation_m = row.number("elevation_m", *_ELEVATION_RANGE_M) or 0.0
    # Some lists have as depth the elevation, counted downwards.
    depth_m = row.number("depth_m")
    depth_m = 0.0 if depth_m == -elevation_m else burial_m(0.0, None, depth_m)
    depths: tuple[ChannelDepth, ...] = ()
    if "depth_m" in row.table.columns and (channel := row.text("channel")):
        location = row.text("location") or codes.location
        depths = (ChannelDepth(channel=channel, location=location, depth_m=depth_m, start=start, end=end),)
    elif depth_m >= MIN_BURIAL_M:
        elevation_m -= depth_m
    return Station(
        code=codes.station,
        network=codes.network,
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation_m,
        start=start,
        end=end,
        name=row.text("name"),
        channel_depths=depths,
    )


def _at_ground(channels: list[Station]) -> Iterator[Station]:
    """A channel's elevation is its sensor's, as the FDSN has it, unless other depths there have the same."""
    depths_m: dict[tuple[str, float], set[float]] = {}
    for each in channels:
        depths_m.setdefault((each.label, each.elevation_m), set()).update(
            d.depth_m for d in each.channel_depths
        )
    for each in channels:
        found = depths_m[each.label, each.elevation_m]
        is_sensor = len(found) == 1 and max(found) >= MIN_BURIAL_M
        yield replace(each, elevation_m=each.elevation_m + max(found)) if is_sensor else each


def _merge_channels(epochs: Iterable[Station]) -> list[Station]:
    """One epoch for the channels of a station that stood in one place at touching or overlapping times."""
    merged: dict[tuple[str, float, float], list[Station]] = {}
    for epoch in sorted(epochs, key=lambda epoch: (epoch.start is not None, epoch.start)):
        site = merged.setdefault((epoch.label, epoch.latitude, epoch.longitude), [])
        if not site or (site[-1].end and epoch.start and epoch.start > site[-1].end):
            site.append(epoch)
        else:
            end = site[-1].end and epoch.end and max(epoch.end, site[-1].end)
            site[-1] = replace(
                site[-1], end=end, channel_depths=site[-1].channel_depths + epoch.channel_depths
            )
    return [
        replace(epoch, channel_depths=buried(epoch.channel_depths))
        for site in merged.values()
        for epoch in site
    ]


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
                station_count=row.integer("magnitude_station_count"),
                rejected=any(origin.rejected for origin in origins),
                origin_index=0 if origins else None,
            ),
        )
    event = Event(
        id=event_name(row) or row.text("event", required=True),
        origins=origins,
        magnitudes=magnitudes,
        type=row.text("event_type"),
        description=row.text("description"),
        agency=row.text("contributor"),
    )
    return with_preferences(event)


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
            azimuth=azimuth_in(row, "major_azimuth") or 0.0,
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
        rejected=row.text("status").lower() in ("rejected", "deleted"),
    )


def _array_reading(row: Row) -> ArrayReading:
    if (predicted := azimuth_in(row, "predicted_backazimuth")) is None:
        raise InputError("the predicted_backazimuth is missing")
    slowness = row.number("slowness", 0, MAX_SLOWNESS_S_DEG)
    if slowness is None and (velocity := row.number("velocity_km_s", 1e-3)):
        slowness = KM_PER_DEG / velocity
    return ArrayReading(
        array=row.text("array", required=True),
        predicted_backazimuth=predicted,
        backazimuth=azimuth_in(row, "backazimuth"),
        predicted_slowness_s_deg=row.number("predicted_slowness", 0, MAX_SLOWNESS_S_DEG),
        slowness_s_deg=slowness,
        count=row.integer("count", 1) or 1,
        phase=row.text("phase"),
        time=row.time(),
        event=row.text("event"),
    )
