"""Writing QuakeML 1.2, event by event."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime

from locator.event_types import listed_event_type
from locator.formats import mechanisms, resource_ids
from locator.formats.decisions import defining_flags, follow_origin, switched_off
from locator.formats.quakeml import (
    PROBABILITY_COMMENT,
    SWITCHES,
    SWITCHES_COMMENT,
    TYPE_COMMENT,
    UNUSED_POLARITY_COMMENT,
)
from locator.formats.quakeml_amplitudes import AMPLITUDE_COMMENT
from locator.formats.values import scaled
from locator.formats.xmlstream import DECLARATION, branch, leaf
from locator.model import Arrival, Ellipse, Event, FocalMechanism, Magnitude, Origin, Pick

# How many of other agencies' identifiers are remembered, to keep two events from sharing one.
_MAX_REMEMBERED_IDS = 200_000
# QuakeML's units, less those that would be read as a displacement or a duration.
_UNITS = ("m/s", "m/(s*s)", "m*s", "dimensionless")


def write(events: Iterable[Event]) -> Iterator[str]:
    yield (
        f'{DECLARATION}<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2"'
        f' xmlns="http://quakeml.org/xmlns/bed/1.2">\n'
        f'<eventParameters publicID="{resource_ids.AUTHORITY}catalogue">\n'
    )
    names: Counter[str] = Counter()
    taken: set[str] = set()
    for event in events:
        if len(taken) > _MAX_REMEMBERED_IDS:
            taken.clear()
        names[event.id] += 1
        yield _EventWriter(event, names[event.id], taken).xml() + "\n"
    yield "</eventParameters>\n</q:quakeml>\n"


class _EventWriter:
    def __init__(self, event: Event, occurrence: int, taken: set[str]) -> None:
        self.event = event
        self.taken = taken
        self.base = resource_ids.named("event", event.id) + (f"/{occurrence}" if occurrence > 1 else "")
        self.id = event.id if occurrence == 1 and resource_ids.is_foreign(event.id) else self.base
        self.picks = [self._identify("pick", i, pick.public_id) for i, pick in enumerate(event.picks)]
        self.origins = [self._identify("origin", i, each.public_id) for i, each in enumerate(event.origins)]
        self.magnitudes = [
            self._identify("magnitude", i, each.public_id) for i, each in enumerate(event.magnitudes)
        ]
        self.mechanisms = [
            self._identify("focalMechanism", i, each.public_id) for i, each in enumerate(event.mechanisms)
        ]
        self.misread = _misread(event)

    def xml(self) -> str:
        event = self.event
        listed = listed_event_type(event.type)
        comments = event.comments + ((TYPE_COMMENT + event.type,) if listed != event.type else ())
        timeless = [pick.station for pick in event.picks if not pick.time and not pick.amplitude]
        preferred_origin = None if event.preferred_origin_index is None else event.origin_index
        preferred_magnitude = None if event.preferred_magnitude_index is None else event.magnitude_index
        if timeless:
            comments += (f"Picks without a time are left out: {', '.join(timeless)}",)
        return branch(
            "event",
            leaf("preferredOriginID", _at(self.origins, preferred_origin)),
            leaf("preferredMagnitudeID", _at(self.magnitudes, preferred_magnitude)),
            leaf("preferredFocalMechanismID", _at(self.mechanisms, 0 if self.mechanisms else None)),
            leaf("type", listed),
            event.description
            and branch("description", leaf("text", event.description), leaf("type", "region name")),
            *map(_comment, comments),
            _creation("", event.agency),
            *(self._origin(index, origin) for index, origin in enumerate(event.origins)),
            *(self._magnitude(index, magnitude) for index, magnitude in enumerate(event.magnitudes)),
            *(self._mechanism(index, mechanism) for index, mechanism in enumerate(event.mechanisms)),
            *(
                self._pick(index, pick) + self._amplitude(index, pick) + self._duration(index, pick)
                for index, pick in enumerate(event.picks)
            ),
            publicID=self.id,
        )

    def _identify(self, kind: str, index: int, original: str) -> str:
        if resource_ids.is_foreign(original) and original not in self.taken:
            self.taken.add(original)
            return original
        return resource_ids.part(self.base, kind, index, original)

    def _mechanism(self, index: int, mechanism: FocalMechanism) -> str:
        return "\n" + branch(
            "focalMechanism",
            leaf("triggeringOriginID", _at(self.origins, mechanism.origin_index)),
            *mechanisms.quakeml_parts(mechanism),
            _method(mechanism.method),
            _creation(mechanism.author, self.event.agency_of(mechanism)),
            publicID=self.mechanisms[index],
        )

    def _pick(self, index: int, pick: Pick) -> str:
        if pick.time is None:  # which QuakeML forbids; an amplitude can stand alone
            return ""
        return "\n" + branch(
            "pick",
            _quantity("time", pick.time, pick.uncertainty_s),
            _stream(pick),
            _quantity("horizontalSlowness", pick.slowness_s_deg, pick.slowness_uncertainty_s_deg),
            _quantity("backazimuth", pick.backazimuth, pick.backazimuth_uncertainty),
            leaf("onset", pick.onset),
            leaf("phaseHint", pick.phase),
            leaf("polarity", pick.polarity),
            leaf("evaluationMode", "automatic" if pick.automatic else "manual"),
            leaf("evaluationStatus", "" if pick.use_time else "rejected"),
            _method(pick.method),
            _comment(_switches(pick)) if index in self.misread else "",
            "" if pick.use_polarity else _comment(UNUSED_POLARITY_COMMENT),
            "" if pick.probability is None else _comment(f"{PROBABILITY_COMMENT}{pick.probability}"),
            _creation(pick.author, self.event.agency_of(pick)),
            publicID=self.picks[index],
        )

    def _amplitude(self, index: int, pick: Pick) -> str:
        if pick.amplitude_nm is not None:
            value, unit = scaled(pick.amplitude_nm, 1e-9), "m"
        elif pick.amplitude_value is not None:
            value, unit = (
                pick.amplitude_value,
                pick.amplitude_unit if pick.amplitude_unit in _UNITS else "other",
            )
        else:
            return ""
        reported = f"{AMPLITUDE_COMMENT}{pick.amplitude_value}|{pick.amplitude_unit}|{pick.amplitude_kind}"
        return branch(
            "amplitude",
            _quantity("genericAmplitude", value),
            leaf("type", f"A{pick.amplitude_scale}"[:32] if pick.time else pick.phase[:32]),
            leaf("unit", unit),
            _quantity("period", pick.period_s),
            leaf("pickID", self.picks[index] if pick.time else ""),
            _stream(pick),
            leaf("magnitudeHint", pick.amplitude_scale[:32]),
            leaf("evaluationStatus", "" if pick.use_amplitude else "rejected"),
            "" if pick.amplitude_value is None else _comment(reported),
            publicID=resource_ids.part(self.base, "amplitude", index),
        )

    def _duration(self, index: int, pick: Pick) -> str:
        if pick.duration_s is None or pick.time is None:
            return ""
        return branch(
            "amplitude",
            _quantity("genericAmplitude", pick.duration_s),
            leaf("type", "END"),
            leaf("category", "duration"),
            leaf("unit", "s"),
            leaf("pickID", self.picks[index]),
            _stream(pick),
            leaf("evaluationStatus", "" if pick.use_duration else "rejected"),
            publicID=resource_ids.part(self.base, "duration", index),
        )

    def _origin(self, index: int, origin: Origin) -> str:
        used = sum(arrival.used for arrival in origin.arrivals)
        timed = (arrival for arrival in origin.arrivals if self.event.picks[arrival.pick_index].time)
        return "\n" + branch(
            "origin",
            _quantity("time", origin.time, origin.time_uncertainty_s),
            _quantity("latitude", origin.latitude),
            _quantity("longitude", origin.longitude),
            _quantity(
                "depth",
                scaled(origin.depth_km, 1000),
                scaled(origin.depth_uncertainty_km, 1000),
                origin.depth_confidence,
            ),
            leaf("depthType", "operator assigned" if origin.depth_fixed else ""),
            _method(origin.method),
            leaf("earthModelID", origin.model and resource_ids.named("model", origin.model)),
            branch(
                "quality",
                leaf("usedPhaseCount", used or None),
                leaf("usedStationCount", origin.station_count),
                leaf("standardError", origin.rms_s),
                leaf("azimuthalGap", origin.gap),
                leaf("secondaryAzimuthalGap", origin.secondary_gap),
            ),
            _uncertainty(origin.ellipse) if origin.ellipse else "",
            leaf("evaluationStatus", "rejected" if origin.rejected else ""),
            _creation(origin.author, self.event.agency_of(origin)),
            *(self._arrival(index, arrival) for arrival in timed),
            publicID=self.origins[index],
        )

    def _arrival(self, origin_index: int, arrival: Arrival) -> str:
        pick = self.event.picks[arrival.pick_index]
        return "\n" + branch(
            "arrival",
            leaf("pickID", self.picks[arrival.pick_index]),
            leaf("phase", arrival.phase or pick.phase) or "<phase/>",
            leaf("timeCorrection", arrival.correction_s),
            leaf("azimuth", arrival.azimuth),
            leaf("distance", arrival.distance_deg),
            _quantity("takeoffAngle", arrival.takeoff_angle),
            leaf("timeResidual", arrival.residual_s),
            leaf("horizontalSlownessResidual", arrival.slowness_residual_s_deg),
            leaf("backazimuthResidual", arrival.backazimuth_residual),
            leaf("timeWeight", int(arrival.time_used)),
            leaf("horizontalSlownessWeight", _weight(arrival.slowness_used, pick.slowness_s_deg)),
            leaf("backazimuthWeight", _weight(arrival.backazimuth_used, pick.backazimuth)),
            _comment(arrival.note),
            publicID=resource_ids.part(self.base, f"arrival/{origin_index}", arrival.pick_index),
        )

    def _magnitude(self, index: int, magnitude: Magnitude) -> str:
        origin_id = _at(self.origins, magnitude.origin_index)
        readings, contributions = [], []
        for count, reading in enumerate(magnitude.station_magnitudes):
            if reading.value is None or not origin_id:
                continue
            pick = self.event.picks[reading.pick_index]
            identifier = resource_ids.part(self.base, f"stationMagnitude/{index}", count)
            kind, measured = (
                ("duration", pick.time and pick.duration_s)
                if magnitude.type == "Md"
                else ("amplitude", pick.amplitude_nm)
            )
            amplitude_id = resource_ids.part(self.base, kind, reading.pick_index)
            readings.append(
                branch(
                    "stationMagnitude",
                    leaf("originID", origin_id),
                    _quantity("mag", reading.value),
                    leaf("type", magnitude.type[:32]),
                    leaf("amplitudeID", "" if measured is None or magnitude.type == "Mw" else amplitude_id),
                    _stream(pick),
                    _comment(reading.reason),
                    publicID=identifier,
                )
            )
            weight = leaf("weight", int(reading.used))
            contributions.append(
                branch("stationMagnitudeContribution", leaf("stationMagnitudeID", identifier), weight)
            )
        network = branch(
            "magnitude",
            _quantity("mag", magnitude.value, magnitude.uncertainty),
            leaf("type", magnitude.type[:32]),
            leaf("originID", origin_id),
            leaf("stationCount", magnitude.station_count),
            leaf("evaluationStatus", "rejected" if magnitude.rejected else ""),
            _creation(magnitude.author, self.event.agency_of(magnitude)),
            *contributions,
            publicID=self.magnitudes[index],
        )
        return "\n".join(("", network, *readings))


def _misread(event: Event) -> set[int]:
    """The picks whose phase or switches would not come back from their status and their arrival alone."""
    plain = dict.fromkeys(SWITCHES, False) | {"use_backazimuth": True, "use_slowness": True}
    read = [replace(pick, **plain | {"use_time": pick.use_time}) for pick in event.picks]  # type: ignore[arg-type]
    read = [pick if pick.use_time else switched_off(pick) for pick in read]
    arrivals = event.origins[event.origin_index or 0].arrivals if event.origins else ()
    read = follow_origin(read, arrivals, defining_flags(arrivals))
    return {index for index, pick in enumerate(event.picks) if read[index] != pick}


def _switches(pick: Pick) -> str:
    return SWITCHES_COMMENT + (" ".join(name for name in SWITCHES if getattr(pick, name)) or "nothing")


def _weight(used: bool, reading: float | None) -> int | None:
    return int(used) if used or reading is not None else None


def _at(identifiers: list[str], index: int | None) -> str:
    return "" if index is None else identifiers[index]


def _quantity(
    name: str,
    value: float | datetime | None,
    uncertainty: float | None = None,
    confidence: float | None = None,
) -> str:
    if value is None:
        return ""
    level = "" if uncertainty is None else leaf("confidenceLevel", scaled(confidence, 100))
    return branch(name, leaf("value", value), leaf("uncertainty", uncertainty), level)


def _method(name: str) -> str:
    return leaf("methodID", name and resource_ids.named("method", name))


def _stream(pick: Pick) -> str:
    return branch(
        "waveformID",
        networkCode=pick.network,
        stationCode=pick.station,
        locationCode=pick.location or None,
        channelCode=pick.channel or None,
    )


def _creation(author: str, agency: str) -> str:
    return branch("creationInfo", leaf("agencyID", agency[:64]), leaf("author", author[:128]))


def _comment(text: str) -> str:
    return branch("comment", leaf("text", text))


def _uncertainty(ellipse: Ellipse) -> str:
    return branch(
        "originUncertainty",
        leaf("minHorizontalUncertainty", scaled(ellipse.minor_km, 1000)),
        leaf("maxHorizontalUncertainty", scaled(ellipse.major_km, 1000)),
        leaf("azimuthMaxHorizontalUncertainty", ellipse.azimuth),
        leaf("preferredDescription", "uncertainty ellipse"),
        leaf("confidenceLevel", scaled(ellipse.confidence, 100)),
    )
