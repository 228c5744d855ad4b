"""The whole way from single-event origins to relative places."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self

import numpy as np

from locator.corrections import SlownessBias
from locator.formats.differential_times import DifferentialTime
from locator.geodesy import Floats, from_vector
from locator.inventory import Inventory
from locator.location import Options
from locator.location.error_model import hidden_shift_km
from locator.location.region import covariance_of, normal_ellipse
from locator.location.result import RelativeErrors
from locator.model import Origin, Station
from locator.relocation import pairs
from locator.relocation.correlation import Snippets
from locator.relocation.double_difference import LEASH_SHARE, SPEED_ERROR, Relative, relocate_pairs
from locator.relocation.given import with_given
from locator.relocation.hypocentres import Leash, in_model, linearise
from locator.relocation.joint import MIN_EVENTS, Joint, invert
from locator.relocation.layers import starting_layers
from locator.relocation.placement import Placement
from locator.relocation.survey import CORRECTED_SHARE, MIN_TIMES, WAVES, Start, Survey, survey_of
from locator.statistics import ONE_SIGMA, SIGMAS_FOR_90, at_confidence
from locator.traveltime import load_model
from locator.traveltime.phases import wave_type


@dataclass(frozen=True, slots=True, kw_only=True)
class Evidence:
    """What there is besides the picks.

    ``times`` come from files, and count from ``origin_times``; those from picks replace our own.
    ``waveforms`` is given the :class:`Snippets`, and adds the records that it has.
    """

    times: Sequence[DifferentialTime] = ()
    origin_times: Mapping[str, datetime] = field(default_factory=dict)
    waveforms: Callable[[Snippets], object] | None = None
    band_hz: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Relocation:
    """``placements`` has the events that moved, by name. Their residuals are to be taken with ``options``."""

    placements: dict[str, Placement]
    options: Options
    survey: Survey
    relative: Relative


class StationDelays:
    """One delay for each station's P and S, as :class:`~locator.corrections.Corrections`."""

    def __init__(self, delays_s: Mapping[tuple[str, str], float]) -> None:
        self.delays_s = delays_s

    def at(self, time: datetime) -> Self:
        return self

    def slowness_bias(self, station: Station) -> SlownessBias | None:
        return None

    def time_terms(
        self, stations: Sequence[Station], phases: Sequence[str], latitude: float, longitude: float
    ) -> tuple[Floats, Floats]:
        keys = ((station.label, wave_type(phase)) for station, phase in zip(stations, phases, strict=True))
        delays_s = np.array([self.delays_s.get(key, np.nan) for key in keys])
        return np.nan_to_num(delays_s), np.where(np.isnan(delays_s), 1.0, CORRECTED_SHARE)


def relocate(
    starts: Sequence[Start],
    inventory: Inventory,
    options: Options,
    evidence: Evidence = Evidence(),
    *,
    joint: bool = True,
    neighbours: int = pairs.NEIGHBOURS,
    warn: Callable[[str], object] = lambda _: None,
) -> Relocation:
    """Relocate events by double differences. They fall into clusters by themselves.

    With ``joint``, and events enough, a joint inversion first mends the model and the clusters' places.
    Otherwise each cluster's centre stays where the starting origins have it.
    """
    model = load_model(options.model)
    whole = survey_of(starts, inventory, model)
    whole = whole.events(np.diff(whole.bounds) >= MIN_TIMES)
    at, inverted = whole.origins, None
    if joint and len(whole.starts) >= MIN_EVENTS:
        inverted = invert(whole, starting_layers(model), options.errors)
        at, model = inverted.at, load_model(inverted.layers)
        options = replace(options, model=model, corrections=_delays(whole, inverted))
    survey, given = with_given(whole.near(), inventory, evidence.times, evidence.origin_times, warn)
    linked, parts = pairs.neighbours(survey, at, neighbours), [given]
    if given.correlated.all():
        parts.append(pairs.from_picks(survey, linked, survey.sigma_s(options.errors)))
    if evidence.waveforms and len(linked):
        evidence.waveforms(snippets := Snippets(survey, evidence.band_hz))
        parts.append(snippets.correlate(*pairs.shared_rays(survey, linked)).differences)
        if not len(parts[-1]):
            low_hz, high_hz = snippets.band_hz
            warn(
                f"no two of the {len(snippets):,} picks with a record are alike"
                f" at {low_hz:.3g}–{high_hz:.3g} Hz"
                if len(snippets)
                else f"no record covers a pick at a rate that reaches {2 * low_hz:.3g} Hz"
            )
    relative = relocate_pairs(survey, in_model(model), at, pairs.Differences.joined(parts))
    return Relocation(dict(_placements(survey, relative, inverted, options)), options, survey, relative)


def _delays(survey: Survey, joint: Joint) -> StationDelays:
    """The median residuals, which far stations have too."""
    residual_s = survey.time_s - linearise(survey, in_model(load_model(joint.layers)), joint.at).time_s
    order = np.argsort(survey.channel, kind="stable")
    delays_s = {}
    for rays in np.split(order, np.flatnonzero(np.diff(survey.channel[order])) + 1):
        key = survey.sensors[survey.sensor[rays[0]]].label, WAVES[survey.wave[rays[0]]]
        delays_s[key] = joint.delays_s.get(int(survey.channel[rays[0]]), float(np.median(residual_s[rays])))
    return StationDelays(delays_s)


def _placements(
    survey: Survey, relative: Relative, joint: Joint | None, options: Options
) -> Iterable[tuple[str, Placement]]:
    at, cluster, rows = relative.at, relative.cluster, relative.differences
    hidden_km = options.errors.model * np.array([hidden_shift_km(km) for km in survey.nearer_km.tolist()])
    within, whole = relative.covariance.copy(), np.zeros_like(relative.covariance)
    if joint:
        whole = joint.common_covariance + (cluster == 0)[:, None, None] * joint.own_covariance
    points_km, order = at.points_km, np.argsort(cluster, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(cluster[order])) + 1):
        if len(members) and cluster[members[0]]:
            # Speeds that are off stretch a cluster about its centre. Farther than an event may stray, that is
            # part of the shift which it shares with those around it.
            apart_km = np.linalg.norm(points_km[members] - points_km[members].mean(axis=0), axis=1)
            apart_km = np.minimum(apart_km, LEASH_SHARE * survey.scale_km[members])
            stretch_km = np.minimum(
                SPEED_ERROR * options.errors.model * apart_km[:, None], hidden_km[members]
            )
            within[members[:, None], range(3), range(3)] += stretch_km[:, [0, 0, 1]] ** 2
            if joint:
                centre = joint.own_covariance[members].mean(axis=0) / len(members)
            else:
                centre = _shared_part(
                    [survey.starts[member].origin for member in members.tolist()],
                    hidden_km[members].mean(axis=0),
                )
            whole[members] += within[members] + centre
    picked, correlated = (
        np.bincount(survey.event[np.append(rows.first[kind], rows.second[kind])], minlength=len(cluster))
        for kind in (~rows.correlated, rows.correlated)
    )
    (latitudes, longitudes), ceilings_km = from_vector(at.vector), Leash(survey).ceiling_km
    for event in np.flatnonzero(((cluster > 0) | bool(joint)) & ~survey.held).tolist():
        start, errors = survey.starts[event], None
        if cluster[event]:
            errors = RelativeErrors(
                cluster=int(cluster[event]),
                ellipse=normal_ellipse(within[event, :2, :2]),
                depth_km=SIGMAS_FOR_90 * float(np.sqrt(within[event, 2, 2])),
                picked_count=int(picked[event]),
                correlated_count=int(correlated[event]),
            )
        yield (
            start.event,
            Placement(
                latitude=float(latitudes[event]),
                longitude=float(longitudes[event]),
                depth_km=float(at.depth_km[event]),
                depth_fixed=start.origin.depth_fixed and start.accuracy_km is None,
                ceiling_km=float(ceilings_km[event]),
                covariance=whole[event],
                relative=errors,
            ),
        )


def _shared_part(origins: Sequence[Origin], hidden_km: Floats) -> Floats:
    """How far a whole cluster may be off: as far as its better events, whose own errors are least.

    Where they state none, it is the shift across and down that structure round them hides.
    """
    covariance = np.diag([*hidden_km[[0, 0, 1]], 0.0]) ** 2
    if ellipses := sorted(
        (each.ellipse for each in origins if each.ellipse), key=lambda e: e.major_km * e.minor_km
    ):
        covariance[:2, :2] = covariance_of(ellipses[len(ellipses) // 4])
    depths_km = sorted(
        at_confidence(each.depth_uncertainty_km, each.depth_confidence, ONE_SIGMA)
        for each in origins
        if each.depth_uncertainty_km
    )
    times_s = sorted(each.time_uncertainty_s for each in origins if each.time_uncertainty_s)
    for unknown, sigmas in ((2, depths_km), (3, times_s)):
        if sigmas:
            covariance[unknown, unknown] = sigmas[len(sigmas) // 4] ** 2
    return covariance
