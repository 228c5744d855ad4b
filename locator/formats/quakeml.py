"""Reading QuakeML 1.2, event by event."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import TypeVar

from locator.errors import InputError
from locator.formats import limits, mechanisms, resource_ids
from locator.formats.decisions import Flags, follow_origin, switched_off
from locator.formats.document import Document
from locator.formats.drafts import with_preferences
from locator.formats.quakeml_amplitudes import Amplitudes
from locator.formats.values import check_latitude, check_longitude, number_or_none, positive, scaled, share
from locator.formats.vocabulary import onset, polarity, station_codes
from locator.formats.xmlstream import Node, records
from locator.model import Arrival, Ellipse, Event, FocalMechanism, Magnitude, Origin, Pick, StationMagnitude

T = TypeVar("T")

# The comment that holds an event type which QuakeML does not list, and that which holds a pick's probability.
TYPE_COMMENT = "Event type: "
PROBABILITY_COMMENT = "Probability: "
# A pick with this comment has the switches that it lists, whatever an origin has made of the pick.
SWITCHES_COMMENT = "Switched on: "
SWITCHES = ("use_time", "use_backazimuth", "use_slowness", "differences_only", "phase_fixed")
UNUSED_POLARITY_COMMENT = "The polarity is switched off."


def read(document: Document) -> Iterator[Event]:
    for count, node in enumerate(records(document, "event"), 1):
        yield event_of(node, count)


def event_of(node: Node, count: int) -> Event:
    """The event of an element; ``count`` names one that has no identifier."""
    pick_nodes, picks = _each(node.children("pick"), _pick)
    limits.check_pick_count(len(picks))
    pick_indices = _indices(pick_nodes)
    placed = [child for child in node.children("origin") if _has_place(child)]
    origin_nodes, origins = _each(placed, lambda child: _origin(child, pick_indices))
    origin_indices = _indices(origin_nodes)
    preferred = origin_indices.get(node.text("preferredOriginID"))
    event = Event(id="", origins=tuple(origins), preferred_origin_index=preferred)
    # A rejected origin's names and weights are still its author's, where there is no other.
    if origins:
        index = event.origin_index or 0
        exempt = {at for at, child in enumerate(pick_nodes) if child.noted(SWITCHES_COMMENT)}
        flags = {at: _flags(child) for at, child in _arrival_nodes(origin_nodes[index], pick_indices).items()}
        picks = follow_origin(picks, origins[index].arrivals, flags, exempt)
        for arrival in (arrival for origin in origins for arrival in origin.arrivals):
            if arrival.phase and not picks[arrival.pick_index].phase and arrival.pick_index not in exempt:
                picks[arrival.pick_index] = replace(picks[arrival.pick_index], phase=arrival.phase)
    amplitudes = Amplitudes(node, picks, pick_indices, event.origin, _at_stream)
    amplitudes.attach()
    readings = _station_magnitudes(node, picks, amplitudes.indices)
    sized = [
        child for child in node.children("magnitude") if child.text("mag", "value").lower() not in ("", "nan")
    ]
    magnitude_nodes, magnitudes = _each(
        sized, lambda child: _magnitude(child, origin_indices, origins, readings)
    )
    node.document.omit("magnitudes without a value", len(node.children("magnitude")) - len(sized))
    comments = [text for child in node.children("comment") if (text := child.text("text"))]
    noted = next((text for text in comments if text.startswith(TYPE_COMMENT)), "")
    event = replace(
        event,
        id=resource_ids.name_of(node.attribute("publicID")) or str(count),
        picks=tuple(picks),
        magnitudes=tuple(magnitudes),
        preferred_magnitude_index=_indices(magnitude_nodes).get(node.text("preferredMagnitudeID")),
        type=noted.removeprefix(TYPE_COMMENT) or node.text("type"),
        description=node.text("description", "text"),
        comments=tuple(text for text in comments if text != noted),
        agency=_agency(node),
        mechanisms=tuple(_mechanisms(node, origin_indices)),
        updated=_updated(node),
    )
    return (
        with_preferences(event)
        if any(each.rejected for each in origins) or any(each.rejected for each in magnitudes)
        else event
    )


def _updated(event: Node) -> datetime | None:
    """The latest time at which the event, or an origin or a magnitude of it, was made or changed."""
    times = []
    for node in (event, *event.children("origin"), *event.children("magnitude")):
        for name in ("creationTime", "modificationTime"):
            with suppress(InputError):  # nothing else depends on it
                times.append(node.time("creationInfo", name))
    return max(filter(None, times), default=None)


def _mechanisms(event: Node, origin_indices: dict[str, int]) -> Iterator[FocalMechanism]:
    preferred = event.text("preferredFocalMechanismID")
    nodes = sorted(event.children("focalMechanism"), key=lambda n: n.attribute("publicID") != preferred)
    for node, mechanism in zip(*_each(nodes, mechanisms.from_quakeml), strict=True):
        if mechanism is None:
            continue
        yield replace(
            mechanism,
            method=_method(node) or (mechanisms.TENSOR_METHOD if node.child("momentTensor") else ""),
            author=_author(node),
            agency=_agency(node),
            origin_index=origin_indices.get(node.text("triggeringOriginID")),
            public_id=resource_ids.original_of(node.attribute("publicID")),
        )


def _each(nodes: list[Node], convert: Callable[[Node], T]) -> tuple[list[Node], list[T]]:
    """The elements that can be read, and what they hold. The others are set aside."""
    kept, values = [], []
    for node in nodes:
        with node.document.row(node.element.sourceline):
            values.append(convert(node))
            kept.append(node)
    return kept, values


def _is_rejected(node: Node) -> bool:
    return node.text("evaluationStatus") == "rejected"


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


def _at_stream(node: Node) -> Pick:
    stream = node.child("waveformID")
    # ObsPy leaves a name such as NonLinLoc's NET_STA whole, as the station's code.
    codes = station_codes(stream.attribute("stationCode"), stream.attribute("networkCode"))
    return Pick(
        station=codes.station,
        network=codes.network,
        location=stream.attribute("locationCode") or codes.location,
        channel=stream.attribute("channelCode") or codes.channel,
        author=_author(node),
        automatic=node.text("evaluationMode") == "automatic",
    )


def _pick(node: Node) -> Pick:
    backazimuth = node.number("backazimuth", "value")
    probability = number_or_none(node.noted(PROBABILITY_COMMENT))
    pick = replace(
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
        use_time=not _is_rejected(node),
        probability=probability if probability is not None and 0 <= probability <= 1 else None,
        method=_method(node),
        public_id=resource_ids.original_of(node.attribute("publicID")),
    )
    if words := node.noted(SWITCHES_COMMENT).split():
        switches = {name: name in words for name in SWITCHES} | ({} if pick.use_time else {"use_time": False})
        return replace(pick, **switches)  # type: ignore[arg-type]
    return pick if pick.use_time else switched_off(pick)


def _uncertainty(node: Node, name: str) -> float | None:
    quantity = node.child(name)
    sides = [side for key in ("lowerUncertainty", "upperUncertainty") if (side := quantity.number(key))]
    return positive(quantity.number("uncertainty") or sum(side / len(sides) for side in sides))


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
    if time is None or latitude is None or longitude is None:
        raise InputError("the origin's latitude or longitude is not a number")
    arrivals = _arrival_nodes(node, pick_indices)
    node.document.omit("arrivals without a pick of their own", len(node.children("arrival")) - len(arrivals))
    return Origin(
        time=time,
        latitude=check_latitude(latitude),
        longitude=check_longitude(longitude),
        rejected=_is_rejected(node),
        depth_km=scaled(node.number("depth", "value"), 1e-3),
        depth_fixed=node.text("depthType").lower().split() == ["operator", "assigned"],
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


def _arrival_nodes(origin: Node, pick_indices: dict[str, int]) -> dict[int, Node]:
    children = origin.children("arrival")
    return {pick_indices[key]: child for child in children if (key := child.text("pickID")) in pick_indices}


def _flags(arrival: Node) -> Flags:
    weights = (arrival.number(f"{name}Weight") for name in ("time", "backazimuth", "horizontalSlowness"))
    return Flags(*(None if weight is None else weight != 0 for weight in weights))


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
        time_used=residual_s is not None if time_weight is None else time_weight != 0,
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
                pick_index=index,
                value=number_or_none(node.text("mag", "value")),
                reason=node.text("comment", "text"),
            )
    return readings


def _magnitude(
    node: Node, origin_indices: dict[str, int], origins: list[Origin], readings: dict[str, StationMagnitude]
) -> Magnitude:
    """It is rejected if its origin is."""
    origin_index = origin_indices.get(node.text("originID"))
    fallen = origin_index is not None and origins[origin_index].rejected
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
        origin_index=origin_index,
        rejected=fallen or _is_rejected(node),
        public_id=resource_ids.original_of(node.attribute("publicID")),
        station_magnitudes=tuple(contributions),
    )
