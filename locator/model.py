"""The nouns of a catalogue, as frozen dataclasses.

Times are timezone-aware UTC. Angles are degrees; azimuths run clockwise from north, and a back-azimuth
points from the station to the source. ``None`` is a missing number, ``""`` a missing text.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from locator.origin_methods import GIVEN

# Depths below sea level: from the highest summit to the deepest earthquake.
MIN_DEPTH_KM = -9.0
MAX_DEPTH_KM = 700.0
DEFAULT_DEPTH_KM = 10.0  # of a source whose depth is not known
# The Earth models that ObsPy ships.
MODEL_NAMES = ("ak135", "iasp91", "prem", "sp6", "jb", "herrin", "pwdk", "1066a", "1066b", "ak135f_no_mud")
MAX_LAYERS = 200
# The fewest first motions that give a focal mechanism (Hardebeck and Shearer 2002).
MIN_POLARITIES = 8
_MAX_SPEED_KM_S = 15


def working_depth_km(*depths_km: float | None) -> float:
    """The first depth that is known, brought within the tables, which an agency's need not be."""
    known = next((depth for depth in depths_km if depth is not None), DEFAULT_DEPTH_KM)
    return float(min(max(known, MIN_DEPTH_KM), MAX_DEPTH_KM))


def station_label(network: str, code: str) -> str:
    """``NET.STA``, or the code alone where there is no network."""
    return f"{network}.{code}" if network else code


@dataclass(frozen=True, slots=True, kw_only=True)
class ChannelDepth:
    """How far below its station's elevation a channel's sensor lay, from ``start`` until before ``end``."""

    channel: str
    depth_m: float
    location: str = ""
    start: datetime | None = None
    end: datetime | None = None

    def covers(self, time: datetime) -> bool:
        return _within(time, self.start, self.end)


def _within(time: datetime, start: datetime | None, end: datetime | None) -> bool:
    return (start is None or start <= time) and (end is None or time < end)


@dataclass(frozen=True, slots=True, kw_only=True)
class Station:
    """One epoch of a station: where it stood from ``start`` until just before ``end``.

    ``channel_depths`` lists its channels if any is in a borehole. ``Inventory.find`` gives the station at the
    elevation of the sensor that was asked for.
    """

    code: str
    latitude: float
    longitude: float
    elevation_m: float = 0.0
    network: str = ""
    start: datetime | None = None
    end: datetime | None = None
    name: str = ""
    channel_depths: tuple[ChannelDepth, ...] = ()

    @property
    def label(self) -> str:
        return station_label(self.network, self.code)

    def covers(self, time: datetime) -> bool:
        return _within(time, self.start, self.end)


@dataclass(frozen=True, slots=True, kw_only=True)
class Amplitude:
    """An amplitude as its author gave it. ``unit`` is ``""`` where that is not known.

    ``kind`` says what was measured, such as ``displacement``, ``velocity`` or ``wood-anderson``.
    """

    value: float
    unit: str = ""
    kind: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Pick:
    """What was observed at a station, with the phase named as it was reported.

    ``amplitude_nm`` is ground displacement, zero to peak; for ML it is the trace of a Wood-Anderson of
    gain 1. ``amplitude_scale`` names the magnitude scale that it was read for (``mb_DTV``, ``mb``, ``ML``,
    ``Ms``) where the source says so. The ``use_*`` switches keep an observation out of a location, and
    ``phase_fixed`` stops the locator from taking the pick for another phase.

    ``amplitude_value``, ``amplitude_unit`` and ``amplitude_kind`` keep an amplitude that was given in other
    terms. ``duration_s`` runs from the P onset to the end of the coda. ``method`` names the picker that
    made the pick, and ``probability`` is its belief that this is an onset of the phase named.

    ``differences_only`` says that the station's clock was wrong: of its picks that are so marked, only the
    intervals hold, such as S−P.
    """

    station: str
    phase: str = ""
    time: datetime | None = None
    network: str = ""
    location: str = ""
    channel: str = ""
    uncertainty_s: float | None = None
    backazimuth: float | None = None
    backazimuth_uncertainty: float | None = None
    slowness_s_deg: float | None = None
    slowness_uncertainty_s_deg: float | None = None
    amplitude_nm: float | None = None
    period_s: float | None = None
    amplitude_scale: str = ""
    polarity: str = ""  # "positive", "negative" or "undecidable"
    onset: str = ""  # "impulsive", "emergent" or "questionable"
    author: str = ""
    automatic: bool = False
    public_id: str = ""
    use_time: bool = True
    use_backazimuth: bool = True
    use_slowness: bool = True
    phase_fixed: bool = False
    probability: float | None = None
    method: str = ""
    duration_s: float | None = None
    amplitude_value: float | None = None
    amplitude_unit: str = ""
    amplitude_kind: str = ""
    use_amplitude: bool = True
    use_polarity: bool = True
    use_duration: bool = True
    differences_only: bool = False

    @property
    def label(self) -> str:
        return station_label(self.network, self.station)

    @property
    def amplitude(self) -> Amplitude | None:
        """The amplitude in its author's terms, or else as displacement."""
        if self.amplitude_value is not None:
            return Amplitude(value=self.amplitude_value, unit=self.amplitude_unit, kind=self.amplitude_kind)
        if self.amplitude_nm is not None:
            return Amplitude(value=self.amplitude_nm, unit="nm", kind=self.amplitude_kind or "displacement")
        return None


@dataclass(frozen=True, slots=True, kw_only=True)
class Arrival:
    """A pick as one origin explains it. Residuals are observed minus predicted, corrections included.

    ``pick_index`` counts into the event's picks, ``phase`` is the phase taken, and ``azimuth`` points from
    the source to the station. ``correction_s`` is all that was added to the model's time (ellipticity,
    elevation and calibration); ``calibration_s`` is the calibration's share of it. ``note`` says why a
    pick is suspect or was not used. ``takeoff_angle`` is the ray's at the source, from straight down.
    """

    pick_index: int
    phase: str = ""
    distance_deg: float | None = None
    azimuth: float | None = None
    travel_time_s: float | None = None
    residual_s: float | None = None
    sigma_s: float | None = None
    correction_s: float | None = None
    calibration_s: float | None = None
    predicted_backazimuth: float | None = None
    predicted_slowness_s_deg: float | None = None
    backazimuth_residual: float | None = None
    slowness_residual_s_deg: float | None = None
    time_used: bool = False
    backazimuth_used: bool = False
    slowness_used: bool = False
    suspect: bool = False
    note: str = ""
    takeoff_angle: float | None = None

    @property
    def used(self) -> bool:
        return self.time_used or self.backazimuth_used or self.slowness_used


@dataclass(frozen=True, slots=True, kw_only=True)
class Ellipse:
    """Semi-axes of an epicentre's error ellipse, and the azimuth of the major one."""

    major_km: float
    minor_km: float
    azimuth: float
    confidence: float | None = 0.9


@dataclass(frozen=True, slots=True, kw_only=True)
class Origin:
    """One hypocentre, ours or an agency's. Depth is below sea level, so it may be negative.

    ``depth_uncertainty_km`` is half of an interval that holds ``depth_confidence`` of the probability; where
    that is ``None``, its author did not say. ``agency`` is the code of the network that ``author`` works for.
    One that its author ``rejected`` is kept, and never preferred.
    """

    time: datetime
    latitude: float
    longitude: float
    depth_km: float | None = None
    depth_fixed: bool = False
    depth_uncertainty_km: float | None = None
    time_uncertainty_s: float | None = None
    ellipse: Ellipse | None = None
    rms_s: float | None = None
    gap: float | None = None
    secondary_gap: float | None = None
    station_count: int | None = None
    author: str = ""
    method: str = ""
    model: str = ""
    public_id: str = ""
    arrivals: tuple[Arrival, ...] = ()
    depth_confidence: float | None = None
    agency: str = ""
    rejected: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class StationMagnitude:
    """One reading's magnitude, ``correction`` included. A reading that was left out has a ``reason``."""

    pick_index: int
    value: float | None = None
    correction: float = 0.0
    used: bool = True
    reason: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Magnitude:
    """A network magnitude. ``origin_index`` counts into the event's origins."""

    type: str
    value: float
    uncertainty: float | None = None
    station_count: int | None = None
    author: str = ""
    origin_index: int | None = None
    public_id: str = ""
    station_magnitudes: tuple[StationMagnitude, ...] = ()
    agency: str = ""
    rejected: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class FocalMechanism:
    """A double couple, by one of its planes in the convention of Aki and Richards (1980).

    ``uncertainty_deg`` is in its author's terms; ours is the Kagan angle that holds 90% of the probability.
    ``misfit`` is the share of the polarities that disagree, and ``distribution_ratio`` is near 0 where they
    lie close to the nodal planes. ``origin_index`` counts into the event's origins.
    """

    strike: float
    dip: float
    rake: float
    uncertainty_deg: float | None = None
    quality: str = ""
    polarity_count: int | None = None
    misfit: float | None = None
    distribution_ratio: float | None = None
    gap: float | None = None
    method: str = ""
    author: str = ""
    agency: str = ""
    origin_index: int | None = None
    public_id: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    """An event as a file holds it. Any part may be missing; ``type`` is kept as it was written.

    ``agency`` is the code of the network whose catalogue it is in, and ``staff`` names the authors, people
    or programs, who work for that network. The first of the ``mechanisms`` is the preferred one.
    ``updated`` is when its agency last changed it, if the file says.
    """

    id: str
    picks: tuple[Pick, ...] = ()
    origins: tuple[Origin, ...] = ()
    magnitudes: tuple[Magnitude, ...] = ()
    preferred_origin_index: int | None = None
    preferred_magnitude_index: int | None = None
    type: str = ""
    description: str = ""
    comments: tuple[str, ...] = ()
    agency: str = ""
    staff: frozenset[str] = frozenset()
    mechanisms: tuple[FocalMechanism, ...] = ()
    updated: datetime | None = field(default=None, compare=False)

    def agency_of(self, part: Pick | Origin | Magnitude | FocalMechanism) -> str:
        """The agency that a part names, or else the event's if its author works there."""
        ours = part.author in self.staff or part.author == self.agency
        return ("" if isinstance(part, Pick) else part.agency) or (self.agency if ours else "")

    @property
    def origin_index(self) -> int | None:
        """Of the preferred origin, or else of the first; never of a rejected one."""
        return _standing(self.origins, self.preferred_origin_index)

    @property
    def origin(self) -> Origin | None:
        return None if (index := self.origin_index) is None else self.origins[index]

    @property
    def magnitude_index(self) -> int | None:
        """Of the preferred magnitude, or else of the first; never of a rejected one."""
        return _standing(self.magnitudes, self.preferred_magnitude_index)

    @property
    def magnitude(self) -> Magnitude | None:
        return None if (index := self.magnitude_index) is None else self.magnitudes[index]

    @property
    def fixed_depth_km(self) -> float | None:
        """The depth at which the author held the preferred origin, and at which it is located again."""
        origin = self.origin
        if not origin or not origin.depth_fixed or origin.depth_km is None or origin.method == GIVEN:
            return None
        return working_depth_km(origin.depth_km)


def _standing(parts: Sequence[Origin | Magnitude], preferred: int | None) -> int | None:
    if preferred is not None and parts and not parts[preferred].rejected:
        return preferred
    return next((index for index, part in enumerate(parts) if not part.rejected), None)


@dataclass(frozen=True, slots=True, kw_only=True)
class ArrayReading:
    """A direction that an array read, beside the one that a reference origin predicts.

    ``count`` is the number of single readings behind a binned one.
    """

    array: str
    predicted_backazimuth: float
    backazimuth: float | None = None
    predicted_slowness_s_deg: float | None = None
    slowness_s_deg: float | None = None
    count: int = 1
    phase: str = ""
    time: datetime | None = None
    event: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class LayeredModel:
    """A network's flat layers. Each reaches from its top to the next; the last has no bottom.

    ``moho_km`` and ``conrad_km`` name the tops of the layers that carry Pn and Pb, where the file marks them.
    """

    name: str
    tops_km: tuple[float, ...]
    vp_km_s: tuple[float, ...]
    vs_km_s: tuple[float, ...]
    moho_km: float | None = None
    conrad_km: float | None = None

    def fault(self) -> tuple[int | None, str] | None:
        """Why these are no layers of the Earth, with the faulty layer's index; ``None`` if they are."""
        if not 0 < len(self.tops_km) == len(self.vp_km_s) == len(self.vs_km_s) <= MAX_LAYERS:
            return None, f"a model needs from 1 to {MAX_LAYERS} layers, each with a top, a P and an S speed"
        for index, (top_km, vp, vs) in enumerate(zip(self.tops_km, self.vp_km_s, self.vs_km_s, strict=True)):
            if not 0 < vs < vp < _MAX_SPEED_KM_S:
                return index, f"velocities must be in km/s, with S ({vs:g}) below P ({vp:g})"
            if not -10 <= top_km < 1000:
                return index, f"a layer's top must be in km, which {top_km:g} is not"
            if index and top_km <= self.tops_km[index - 1]:
                return index, "each layer's top must lie deeper than the one before"
        return None
