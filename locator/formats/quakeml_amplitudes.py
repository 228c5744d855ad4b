"""QuakeML's amplitudes and station magnitudes, put on the picks that they belong to."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from locator.formats import resource_ids
from locator.formats.amplitudes import UNITS, Evidence, in_unit, unit_by_magnitudes, unit_named
from locator.formats.values import number_or_none, positive
from locator.formats.vocabulary import amplitude_scale, is_velocity_reading
from locator.formats.xmlstream import Node
from locator.geodesy import KM_PER_DEG
from locator.model import Origin, Pick

# The comment that holds an amplitude's value, unit and kind, with bars between them.
AMPLITUDE_COMMENT = "As reported: "

_KIND_OF_UNIT = {"m/s": "velocity", "nm/s": "velocity", "m/(s*s)": "acceleration"}
# SeisComP names an amplitude after its magnitude, and writes no unit that QuakeML does not list.
_SEISCOMP_UNITS = {
    **dict.fromkeys(("ML", "MLv", "MLh", "MLc", "MLr"), "wa-mm"),
    **dict.fromkeys(("mb", "Ms_20"), "nm"),
}
# Types that name another scale or measure, so that the phase of their pick must not choose a scale for them.
_OTHER_MEASURE = re.compile(r"[mM]|PG[ADV]|snr|SNR")
_CRUSTAL_KM_S = {"P": 6.0, "S": 3.5}
_MAX_CRUSTAL_S = 200.0


class _Written(NamedTuple):
    node: Node
    id: str
    value: float
    unit: str
    type: str
    scale: str
    period_s: float | None
    pick_index: int | None
    source: Pick


class Amplitudes:
    """Those of one event. ``at_stream`` makes a bare pick from an element's stream and author."""

    def __init__(
        self,
        event: Node,
        picks: list[Pick],
        pick_indices: Mapping[str, int],
        origin: Origin | None,
        at_stream: Callable[[Node], Pick],
    ) -> None:
        self._event, self._picks, self._origin = event, picks, origin
        self._document = event.document
        self.indices: dict[str, int] = {}
        self._written: list[_Written] = []
        for node in event.children("amplitude"):
            with self._document.row(node.element.sourceline):
                index = pick_indices.get(node.text("pickID"))
                self._take(node, index, at_stream(node) if index is None else picks[index])

    def attach(self) -> None:
        """Put each on its pick, or on a new one if that has an amplitude or there is none."""
        if not self._event.child("amplitude"):
            return
        unused = self._unused()
        for key, index in self.indices.items():
            if key in unused:
                self._picks[index] = replace(self._picks[index], use_duration=False)
        groups = defaultdict(list)
        for each in self._written:
            groups[each.type, each.unit, each.scale].append(each)
        units = {key: self._unit(group) for key, group in groups.items()}
        # A pick has room for one amplitude, and one that gives a magnitude goes first.
        for each in sorted(self._written, key=lambda each: not units[each.type, each.unit, each.scale]):
            with self._document.row(each.node.element.sourceline):
                self._attach(each, units[each.type, each.unit, each.scale], each.id not in unused)

    def _take(self, node: Node, index: int | None, source: Pick) -> None:
        value, unit, kind = node.number("genericAmplitude", "value"), node.text("unit"), node.text("type")
        if node.text("category") == "duration" or unit == "s" or (not unit and kind in ("END", "Md", "MD")):
            self._take_duration(node, index, source, positive(value) if unit in ("s", "") else None)
        elif value is None or not source.station:
            self._document.omit("amplitudes without a value or a station")
        else:
            hint = node.text("magnitudeHint")
            scale = amplitude_scale(hint) or amplitude_scale(kind) or hint
            scale = scale or (kind if _OTHER_MEASURE.match(kind) else "")
            period_s = positive(node.number("period", "value"))
            self._written.append(
                _Written(node, node.attribute("publicID"), value, unit, kind, scale, period_s, index, source)
            )

    def _take_duration(self, node: Node, index: int | None, source: Pick, duration_s: float | None) -> None:
        if index is None or self._picks[index].phase == "END":
            onsets = (i for i, pick in enumerate(self._picks) if pick.station == source.station)
            index = next((i for i in onsets if self._picks[i].phase[:1] == "P"), index)
        if index is None or duration_s is None:
            self._document.omit("durations without a pick or a value in seconds")
            return
        if not self._picks[index].duration_s:
            used = node.text("evaluationStatus") != "rejected"
            self._picks[index] = replace(self._picks[index], duration_s=duration_s, use_duration=used)
        self.indices[node.attribute("publicID")] = index

    def _unit(self, group: Sequence[_Written]) -> str:
        """The key in ``UNITS`` for amplitudes of one type and stated unit, or nothing."""
        first, document = group[0], self._document
        stated = unit_named(first.unit, "displacement" if first.scale != "ML" and first.unit == "mm" else "")
        if stated and UNITS[stated].kind == "velocity":
            return stated if is_velocity_reading(first.type) else ""
        if first.id.startswith(resource_ids.AUTHORITY) or not (stated or first.unit in ("", "other")):
            return stated
        given = document.options.get("amplitude_unit")
        if given and first.scale == "ML" and first.unit == UNITS[given].symbol:
            return given
        usual = stated or _SEISCOMP_UNITS.get(first.type, "")
        habit = (self._event.text("creationInfo", "agencyID"), first.type, first.unit)
        if shown := unit_by_magnitudes(first.scale, self._evidence(group), usual):
            document.habits[habit] = shown
        shown = shown or document.habits.get(habit, "")
        if shown and shown != stated:
            document.warn(
                f"amplitudes of type {first.type or first.scale} are read as {UNITS[shown].title}, "
                "since only that gives the file's own magnitudes"
            )
        elif usual and not (shown or stated):
            if given:
                return given
            document.warn(
                f"amplitudes of type {first.type} are read as {UNITS[usual].title}, as SeisComP's are"
            )
        return shown or usual

    def _evidence(self, group: Sequence[_Written]) -> list[Evidence]:
        scale = group[0].scale

        def values(name: str) -> list[tuple[str, float]]:
            return [
                (node.text("amplitudeID"), value)
                for node in self._event.children(name)
                if (value := number_or_none(node.text("mag", "value"))) is not None
                and node.text("evaluationStatus") != "rejected"
                and amplitude_scale(node.text("type") or scale) == scale
            ]

        own = dict(values("stationMagnitude"))
        if not any(each.id in own for each in group if each.id):
            network = next((value for _, value in values("magnitude")), None)
            own = {} if network is None else {each.id: network for each in group}
        distances_km = self._distances_km()
        return [
            Evidence(each.value, own[each.id], distances_km.get(each.source.station), each.period_s)
            for each in group
            if each.id in own
        ]

    def _distances_km(self) -> dict[str, float]:
        """As the origin gives them, or else roughly, from the travel times."""
        if not (origin := self._origin):
            return {}
        distances_km = {}
        for pick in self._picks:
            travel_s = (pick.time - origin.time).total_seconds() if pick.time else 0.0
            if pick.phase[:1] in _CRUSTAL_KM_S and 0 < travel_s < _MAX_CRUSTAL_S:
                distances_km[pick.station] = travel_s * _CRUSTAL_KM_S[pick.phase[0]]
        for arrival in origin.arrivals:
            if arrival.distance_deg and 0 < arrival.distance_deg <= 180:
                distances_km[self._picks[arrival.pick_index].station] = arrival.distance_deg * KM_PER_DEG
        return distances_km

    def _unused(self) -> set[str]:
        """The amplitudes that are rejected, have no weight in their magnitude, or were measured again."""
        readings = {node.attribute("publicID"): node for node in self._event.children("stationMagnitude")}
        origin_id = self._event.text("preferredOriginID")
        magnitudes = self._event.children("magnitude")
        magnitudes = [node for node in magnitudes if node.text("originID") == origin_id] or magnitudes
        weighed: dict[str, bool] = {}
        for magnitude in magnitudes:
            weights = [
                (reading.text("amplitudeID"), number_or_none(part.text("weight")) != 0)
                for part in magnitude.children("stationMagnitudeContribution")
                if (reading := readings.get(part.text("stationMagnitudeID")))
            ]
            # Some programs write 0 for every weight.
            for key, used in weights if any(used for _, used in weights) else ():
                weighed[key] = weighed.get(key, False) or used
        current = {
            node.text("amplitudeID") for node in readings.values() if node.text("originID") == origin_id
        }

        def place(each: _Written) -> tuple[str, ...]:
            return each.type, each.source.label, each.node.child("waveformID").attribute("channelCode")

        measured = {place(each) for each in self._written if each.id in current}
        unused = {each.id for each in self._written if each.id not in current and place(each) in measured}
        unused |= {key for key, used in weighed.items() if not used}
        return {key for key in unused if key and not key.startswith(resource_ids.AUTHORITY)}

    def _attach(self, each: _Written, unit: str, used: bool) -> None:
        picks, index, node = self._picks, each.pick_index, each.node
        if index is None or picks[index].amplitude:
            # Without a unit it is worth a pick of its own only if the user could still name one.
            if not unit and not (each.scale in ("ML", "mb", "Ms") and each.unit in ("", "other")):
                self._document.omit(
                    f"amplitudes of type {each.type or 'none'} in {each.unit or 'no stated unit'}"
                )
                return
            time = (
                node.time("scalingTime", "value") or node.time("timeWindow", "reference") or each.source.time
            )
            index = len(picks)
            picks.append(replace(_bare(each.source), phase=each.type, time=time, use_time=time is None))
        used = used and node.text("evaluationStatus") != "rejected"
        pick = replace(picks[index], period_s=each.period_s, amplitude_scale=each.scale, use_amplitude=used)
        if unit and is_velocity_reading(each.type):
            pick = replace(pick, amplitude_scale=each.type[2:])
        picks[index] = _as_noted(in_unit(pick, each.value, unit) if unit else _as_written(pick, each), node)
        self.indices[each.id] = index


def _as_written(pick: Pick, each: _Written) -> Pick:
    unknown = each.unit in ("", "other")
    kind = (
        each.type
        if unknown and each.scale not in ("", "ML", "mb", "Ms")
        else _KIND_OF_UNIT.get(each.unit, "")
    )
    return replace(
        pick, amplitude_value=each.value, amplitude_unit="" if unknown else each.unit, amplitude_kind=kind
    )


def _as_noted(pick: Pick, node: Node) -> Pick:
    """With the amplitude in its author's terms, where our writer has noted them."""
    noted = node.noted(AMPLITUDE_COMMENT).split("|", 2)
    if len(noted) < 3 or (value := number_or_none(noted[0])) is None:
        return pick
    return replace(pick, amplitude_value=value, amplitude_unit=noted[1], amplitude_kind=noted[2])


def _bare(source: Pick) -> Pick:
    kept = ("station", "network", "location", "channel", "author", "automatic")
    return Pick(**{name: getattr(source, name) for name in kept})
