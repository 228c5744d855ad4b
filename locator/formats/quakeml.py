"""Reading QuakeML 1.2, event by event."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from locator.errors import InputError
from locator.formats import mechanisms, resource_ids
from locator.formats.document import Document
from locator.formats.values import (
    WOOD_ANDERSON_GAIN,
    check_latitude,
    check_longitude,
    parse_number,
    positive,
    scaled,
    share,
)
from locator.formats.vocabulary import amplitude_of, amplitude_scale, is_velocity_reading, onset, polarity
from locator.formats.xmlstream import Node, records
from locator.model import Arrival, Ellipse, Event, FocalMechanism, Magnitude, Origin, Pick, StationMagnitude

# The comment that holds an event type which QuakeML does not list.
TYPE_COMMENT = "Event type: "
# Those that hold a pick's probability, and an amplitude's value, unit and kind with bars between them.
PROBABILITY_COMMENT = "Probability: "
AMPLITUDE_COMMENT = "As reported: "
UNUSED_POLARITY_COMMENT = "The polarity is switched off."

_KIND_OF_UNIT = {"m/s": "velocity", "m/(s*s)": "acceleration"}
_NM_PER_UNIT = {"m": 1e9, "nm": 1.0}
# Without a unit an amplitude should be in metres, but some programs write nm, mm or counts.
_MAX_UNMARKED_AMPLITUDE_M = 1e-3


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
        agency=_agency(node),
        mechanisms=tuple(_mechanisms(node, origin_indices)),
    )


def _mechanisms(event: Node, origin_indices: dict[str, int]) -> Iterator[FocalMechanism]:
    preferred = event.text("preferredFocalMechanismID")
    for node in sorted(event.children("focalMechanism"), key=lambda n: n.attribute("publicID") != preferred):
        if mechanism := mechanisms.from_quakeml(node):
            yield replace(
                mechanism,
                method=_method(node) or (mechanisms.TENSOR_METHOD if node.child("momentTensor") else ""),
                author=_author(node),
                agency=_agency(node),
                origin_index=origin_indices.get(node.text("triggeringOriginID")),
                public_id=resource_ids.original_of(node.attribute("publicID")),
            )


def _indices(nodes: list[Node]) -> dict[str, int]:
    """References hold within one event, so two events may use one identifier for different things."""
    return {
        key: index for index, node in reversed(list(enumerate(nodes))) if (key := node.attribute("publicID"))
    }


def _agency(node: Node) -> str:
    return node.text("creationInfo", "agencyID")


def _author(node: Node) -> str:
    return _agency(node) or node.text("creationInfo", "author")


def _method(node: Node) -> str:
    return resource_ids.name_of(node.text("methodID")).rpartition("/")[2]


def _noted(node: Node, opening: str) -> str:
    """What follows these words in one of the element's comments."""
    texts = (child.text("text") for child in node.children("comment"))
    return next((text.removeprefix(opening) for text in texts if text.startswith(opening)), "")


def _number_in(text: str) -> float | None:
    """Others' comments may open as ours do, and go on in words."""
    try:
        return parse_number(text) if text else None
    except InputError:
        return None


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
    probability = _number_in(_noted(node, PROBABILITY_COMMENT))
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
        use_polarity=all(each.text("text") != UNUSED_POLARITY_COMMENT for each in node.children("comment")),
        onset=onset(node.text("onset")),
        use_time=node.text("evaluationStatus") != "rejected",
        probability=probability if probability is not None and 0 <= probability <= 1 else None,
        method=_method(node),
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
            picks[index] = _as_reported(picks[index], node)
        elif index is not None and _is_duration(node):
            duration_s = positive(node.number("genericAmplitude", "value"))
            if node.text("unit") in ("s", "") and not picks[index].duration_s:
                used = node.text("evaluationStatus") != "rejected"
                picks[index] = replace(picks[index], duration_s=duration_s, use_duration=used)
        elif index is not None and picks[index].amplitude is None:
            picks[index] = _as_reported(picks[index], node)
        if index is not None:
            indices[node.attribute("publicID")] = index
    return indices


def _as_reported(pick: Pick, node: Node) -> Pick:
    """With the amplitude in its author's terms, unless those are metres or nanometres of displacement."""
    value, unit, kind = node.number("genericAmplitude", "value"), node.text("unit"), ""
    noted = _noted(node, AMPLITUDE_COMMENT).split("|", 2)
    if len(noted) == 3 and _number_in(noted[0]) is not None:
        value, unit, kind = _number_in(noted[0]), noted[1], noted[2]
    elif value is None or value < 0 or (pick.amplitude_nm is not None and unit in ("", *_NM_PER_UNIT)):
        value, unit = None, ""
    else:
        kind = "wood-anderson" if unit == "mm" and pick.amplitude_nm else _KIND_OF_UNIT.get(unit, "")
    return replace(
        pick,
        amplitude_value=value,
        amplitude_unit=unit,
        amplitude_kind=kind,
        use_amplitude=node.text("evaluationStatus") != "rejected",
    )


def _is_duration(node: Node) -> bool:
    return node.text("category") == "duration" or node.text("unit") == "s"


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
    if value is None or value < 0 or _is_duration(node):
        return None, ""
    if unit in _NM_PER_UNIT or (not unit and value < _MAX_UNMARKED_AMPLITUDE_M):
        return scaled(value, _NM_PER_UNIT[unit or "m"]), scale
    if unit == "mm" and kind.upper().startswith("ML"):
        return scaled(value, 1e6 / WOOD_ANDERSON_GAIN), scale
    if unit == "m/s" and is_velocity_reading(kind):
        return amplitude_of(kind, scaled(value, 1e9), period_s)
    node.document.warn(
        f"amplitudes in {unit or 'no stated unit'} are not displacements and are left out of magnitudes"
    )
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
        depth_confidence=share(scaled(node.number("depth", "confidenceLevel"), 0.01)),
        time_uncertainty_s=_uncertainty(node, "time"),
        ellipse=_ellipse(node.child("originUncertainty")),
        rms_s=quality.number("standardError"),
        gap=quality.number("azimuthalGap"),
        secondary_gap=quality.number("secondaryAzimuthalGap"),
        station_count=_count(quality.number("usedStationCount")),
        author=_author(node),
        agency=_agency(node),
        method=_method(node),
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
        takeoff_angle=node.number("takeoffAngle", "value"),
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
        agency=_agency(node),
        origin_index=origin_indices.get(node.text("originID")),
        public_id=resource_ids.original_of(node.attribute("publicID")),
        station_magnitudes=tuple(contributions),
    )
