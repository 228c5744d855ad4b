"""Reading QuakeML 1.2, event by event."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from locator.errors import InputError
from locator.formats import resource_ids
from locator.formats.document import Document
from locator.formats.values import WOOD_ANDERSON_GAIN, check_latitude, check_longitude, positive, scaled
from locator.formats.vocabulary import amplitude_of, amplitude_scale, is_velocity_reading, onset, polarity
from locator.formats.xmlstream import Node, records
from locator.model import Arrival, Ellipse, Event, Magnitude, Origin, Pick, StationMagnitude

# The comment that holds an event type which QuakeML does not list.
TYPE_COMMENT = "Event type: "

_NM_PER_UNIT = {"m": 1e9, "nm": 1.0}
# Without a unit an amplitude should be in metres, but some programs write nm, mm or counts.
_LARGEST_UNMARKED_AMPLITUDE_M = 1e-3


def read(document: Document) -> Iterator[Event]:
    for count, node in enumerate(records(document, "event"), 1):
        try:
            yield _event(node, count)
        except InputError as error:
            raise node.placed(error) from None


def _event(node: Node, count: int) -> Event:
    pick_nodes = node.children("pick")
    pick_indices = _indices(pick_nodes)
    picks = [_pick(child) for child in pick_nodes]
    amplitude_indices = _add_amplitudes(node, picks, pick_indices)
    origin_nodes = [child for child in node.children("origin") if _has_place(child)]
    origins = [_origin(child, pick_indices) for child in origin_nodes]
    origin_indices = _indices(origin_nodes)
    preferred = origin_indices.get(node.text("preferredOriginID"))
    for origin in (*origins[preferred or 0 :], *origins):
        for arrival in origin.arrivals:
            if arrival.phase and not picks[arrival.pick_index].phase:
                picks[arrival.pick_index] = replace(picks[arrival.pick_index], phase=arrival.phase)
    readings = _station_magnitudes(node, picks, amplitude_indices)
    magnitude_nodes = [
        child for child in node.children("magnitude") if child.number("mag", "value") is not None
    ]
    comments = [text for child in node.children("comment") if (text := child.text("text"))]
    noted = next((text for text in comments if text.startswith(TYPE_COMMENT)), "")
    return Event(
        id=resource_ids.name_of(node.attribute("publicID")) or str(count),
        picks=tuple(picks),
        origins=tuple(origins),
        magnitudes=tuple(_magnitude(child, origin_indices, readings) for child in magnitude_nodes),
        preferred_origin_index=preferred,
        preferred_magnitude_index=_indices(magnitude_nodes).get(node.text("preferredMagnitudeID")),
        type=noted.removeprefix(TYPE_COMMENT) or node.text("type"),
        description=node.text("description", "text"),
        comments=tuple(text for text in comments if text != noted),
    )


def _indices(nodes: list[Node]) -> dict[str, int]:
    """References hold within one event, so two events may use one identifier for different things."""
    return {
        key: index for index, node in reversed(list(enumerate(nodes))) if (key := node.attribute("publicID"))
    }


def _author(node: Node) -> str:
    return node.text("creationInfo", "agencyID") or node.text("creationInfo", "author")


def _at_stream(node: Node) -> Pick:
    stream = node.child("waveformID")
    return Pick(
        station=stream.attribute("stationCode"),
        network=stream.attribute("networkCode"),
        location=stream.attribute("locationCode"),
        channel=stream.attribute("channelCode"),
        author=_author(node),
        automatic=node.text("evaluationMode") == "automatic",
    )


def _pick(node: Node) -> Pick:
    backazimuth = node.number("backazimuth", "value")
    return replace(
        _at_stream(node),
        phase=node.text("phaseHint"),
        time=node.time("time", "value"),
        uncertainty_s=_uncertainty(node, "time"),
        backazimuth=None if backazimuth is None else backazimuth % 360,
        backazimuth_uncertainty=_uncertainty(node, "backazimuth"),
        slowness_s_deg=node.number("horizontalSlowness", "value"),
        slowness_uncertainty_s_deg=_uncertainty(node, "horizontalSlowness"),
        polarity=polarity(node.text("polarity")),
        onset=onset(node.text("onset")),
        use_time=node.text("evaluationStatus") != "rejected",
        public_id=resource_ids.original_of(node.attribute("publicID")),
    )


def _uncertainty(node: Node, name: str) -> float | None:
    quantity = node.child(name)
    sides = [side for key in ("lowerUncertainty", "upperUncertainty") if (side := quantity.number(key))]
    return positive(quantity.number("uncertainty") or sum(side / len(sides) for side in sides))


def _add_amplitudes(event: Node, picks: list[Pick], pick_indices: dict[str, int]) -> dict[str, int]:
    """Put each amplitude on its pick, or on a new one if that has an amplitude or there is none."""
    indices = {}
    for node in event.children("amplitude"):
        kind, period_s = node.text("type"), positive(node.number("period", "value"))
        index = pick_indices.get(node.text("pickID"))
        amplitude_nm, scale = _displacement(node, kind, period_s)
        if amplitude_nm is not None:
            if index is None or picks[index].amplitude_nm is not None:
                source = _at_stream(node) if index is None else picks[index]
                if not source.station:
                    continue
                time = node.time("scalingTime", "value") or node.time("timeWindow", "reference")
                index = len(picks)
                picks.append(_amplitude_pick(source, kind, time or source.time))
            picks[index] = replace(
                picks[index], amplitude_nm=amplitude_nm, period_s=period_s, amplitude_scale=scale
            )
        if index is not None:
            indices[node.attribute("publicID")] = index
    return indices


def _amplitude_pick(source: Pick, kind: str, time: datetime | None) -> Pick:
    """Its time is that of a peak, which must not be taken for an onset."""
    return Pick(
        station=source.station,
        network=source.network,
        location=source.location,
        channel=source.channel,
        author=source.author,
        automatic=source.automatic,
        phase=kind,
        time=time,
        use_time=time is None,
    )


def _displacement(node: Node, kind: str, period_s: float | None) -> tuple[float | None, str]:
    value, unit = node.number("genericAmplitude", "value"), node.text("unit")
    hint = node.text("magnitudeHint")
    scale = amplitude_scale(hint) or amplitude_scale(kind) or hint
    if value is None or value < 0 or node.text("category") == "duration" or unit == "s":
        return None, ""
    if unit in _NM_PER_UNIT or (not unit and value < _LARGEST_UNMARKED_AMPLITUDE_M):
        return scaled(value, _NM_PER_UNIT[unit or "m"]), scale
    if unit == "mm" and kind.upper().startswith("ML"):
        return scaled(value, 1e6 / WOOD_ANDERSON_GAIN), scale
    if unit == "m/s" and is_velocity_reading(kind):
        return amplitude_of(kind, scaled(value, 1e9), period_s)
    node.document.warn(f"amplitudes in {unit or 'no stated unit'} are not displacements and were left out")
    return None, ""


def _has_place(node: Node) -> bool:
    if all(node.text(name, "value") for name in ("time", "latitude", "longitude")):
        return True
    node.document.warn("an origin without time, latitude or longitude was left out", node.element.sourceline)
    return False


def _origin(node: Node, pick_indices: dict[str, int]) -> Origin:
    time, latitude, longitude = (
        node.time("time", "value"),
        node.number("latitude", "value"),
        node.number("longitude", "value"),
    )
    quality = node.child("quality")
    try:
        if time is None or latitude is None or longitude is None:
            raise InputError("the origin's latitude or longitude is not a number")
        latitude, longitude = check_latitude(latitude), check_longitude(longitude)
    except InputError as error:
        raise node.placed(error) from None
    arrivals = {
        pick_indices[key]: child
        for child in node.children("arrival")
        if (key := child.text("pickID")) in pick_indices
    }
    return Origin(
        time=time,
        latitude=latitude,
        longitude=longitude,
        depth_km=scaled(node.number("depth", "value"), 1e-3),
        depth_fixed=node.text("depthType") == "operator assigned",
        depth_uncertainty_km=scaled(_uncertainty(node, "depth"), 1e-3),
        time_uncertainty_s=_uncertainty(node, "time"),
        ellipse=_ellipse(node.child("originUncertainty")),
        rms_s=quality.number("standardError"),
        gap=quality.number("azimuthalGap"),
        secondary_gap=quality.number("secondaryAzimuthalGap"),
        station_count=_count(quality.number("usedStationCount")),
        author=_author(node),
        method=resource_ids.name_of(node.text("methodID")).rpartition("/")[2],
        model=resource_ids.name_of(node.text("earthModelID")).rpartition("/")[2],
        public_id=resource_ids.original_of(node.attribute("publicID")),
        arrivals=tuple(_arrival(child, index) for index, child in arrivals.items()),
    )


def _count(value: float | None) -> int | None:
    return round(value) if value is not None and 0 <= value < 2**31 else None


def _ellipse(node: Node) -> Ellipse | None:
    major_km = scaled(node.number("maxHorizontalUncertainty") or node.number("horizontalUncertainty"), 1e-3)
    if not major_km:
        return None
    minor_km = scaled(node.number("minHorizontalUncertainty"), 1e-3)
    return Ellipse(
        major_km=major_km,
        minor_km=major_km if minor_km is None else minor_km,
        azimuth=node.number("azimuthMaxHorizontalUncertainty") or 0.0,
        confidence=scaled(node.number("confidenceLevel"), 0.01),
    )


def _arrival(node: Node, pick_index: int) -> Arrival:
    residual_s, time_weight = node.number("timeResidual"), node.number("timeWeight")
    return Arrival(
        pick_index=pick_index,
        phase=node.text("phase"),
        distance_deg=node.number("distance"),
        azimuth=node.number("azimuth"),
        residual_s=residual_s,
        correction_s=node.number("timeCorrection"),
        backazimuth_residual=node.number("backazimuthResidual"),
        slowness_residual_s_deg=node.number("horizontalSlownessResidual"),
        time_used=residual_s is not None if time_weight is None else time_weight > 0,
        backazimuth_used=bool(node.number("backazimuthWeight")),
        slowness_used=bool(node.number("horizontalSlownessWeight")),
        note=node.text("comment", "text"),
    )


def _station_magnitudes(
    event: Node, picks: list[Pick], amplitude_indices: dict[str, int]
) -> dict[str, StationMagnitude]:
    first_at_station = {pick.station: index for index, pick in reversed(list(enumerate(picks)))}
    readings = {}
    for node in event.children("stationMagnitude"):
        fallback = first_at_station.get(node.child("waveformID").attribute("stationCode"))
        if (index := amplitude_indices.get(node.text("amplitudeID"), fallback)) is not None:
            readings[node.attribute("publicID")] = StationMagnitude(
                pick_index=index, value=node.number("mag", "value"), reason=node.text("comment", "text")
            )
    return readings


def _magnitude(
    node: Node, origin_indices: dict[str, int], readings: dict[str, StationMagnitude]
) -> Magnitude:
    contributions = (
        replace(readings[key], used=child.number("weight") != 0)
        for child in node.children("stationMagnitudeContribution")
        if (key := child.text("stationMagnitudeID")) in readings
    )
    return Magnitude(
        type=node.text("type") or "M",
        value=node.number("mag", "value") or 0.0,
        uncertainty=node.number("mag", "uncertainty"),
        station_count=_count(node.number("stationCount")),
        author=_author(node),
        origin_index=origin_indices.get(node.text("originID")),
        public_id=resource_ids.original_of(node.attribute("publicID")),
        station_magnitudes=tuple(contributions),
    )
