"""Where an event lies after it was located together with others, and that as the locator's own answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator import origin_methods
from locator.geodesy import KM_PER_DEG, Floats, to_vector
from locator.inventory import Inventory
from locator.location import Location, Options, Solution, evaluate
from locator.location.readings import CHECKABLE_TIMES
from locator.location.region import normal_region
from locator.location.result import RelativeErrors
from locator.location.uncertainty import nearer_distance, widest_resolved_km
from locator.model import Pick
from locator.statistics import SIGMAS_FOR_90

_PROFILE_STEPS = np.linspace(-3.5, 3.5, 15)
_MIN_SIGMA_KM = 1e-6


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Placement:
    """``covariance`` is of km east, north and down and of the time, with the shift that its neighbours share.

    No depth is above ``ceiling_km``.
    """

    latitude: float
    longitude: float
    depth_km: float
    depth_fixed: bool
    ceiling_km: float
    covariance: Floats
    relative: RelativeErrors | None


def location_of(
    placement: Placement, picks: Sequence[Pick], inventory: Inventory, options: Options
) -> Location:
    """The residuals are against the model and corrections of ``options``, at the time that fits them best."""
    place = placement.latitude, placement.longitude, placement.depth_km
    origin = evaluate(picks, inventory, *place, options=options)
    used = [arrival for arrival in origin.arrivals if arrival.time_used]
    region = normal_region(to_vector(*place[:2]), placement.covariance[:2, :2] + _MIN_SIGMA_KM**2 * np.eye(2))
    depth_km, sigma_km = placement.depth_km, max(math.sqrt(placement.covariance[2, 2]), _MIN_SIGMA_KM)
    half_km = 0.0 if placement.depth_fixed else SIGMAS_FOR_90 * sigma_km
    low_km, high_km = max(depth_km - half_km, min(placement.ceiling_km, depth_km)), depth_km + half_km
    depths_km = np.unique(
        np.maximum(depth_km + sigma_km * _PROFILE_STEPS, min(placement.ceiling_km, depth_km))
    )
    density = np.exp(-(((depths_km - depth_km) / sigma_km) ** 2) / 2)
    density /= (np.diff(depths_km) * (density[1:] + density[:-1])).sum() / 2
    buried_km = depth_km - placement.ceiling_km
    distances_km = {math.hypot(KM_PER_DEG * (arrival.distance_deg or 0.0), buried_km) for arrival in used}
    resolved = len(used) >= CHECKABLE_TIMES and not placement.depth_fixed
    solution = Solution(
        latitude=placement.latitude,
        longitude=placement.longitude,
        depth_km=depth_km,
        depth_resolved=resolved
        and high_km - low_km < widest_resolved_km(nearer_distance(distances_km), buried_km),
        depth_fixed=placement.depth_fixed,
        depth_interval_km=(low_km, high_km),
        depth_profile=()
        if placement.depth_fixed
        else tuple(zip(depths_km.tolist(), density.tolist(), strict=True)),
        time=origin.time,
        time_uncertainty_s=math.sqrt(placement.covariance[3, 3]),
        probability=1.0,
        rms_s=origin.rms_s or 0.0,
        region=region.geometry,
        area_km2=region.area_km2,
        ellipse=region.ellipse,
        gap=origin.gap or 360.0,
        secondary_gap=origin.secondary_gap or 360.0,
        station_count=origin.station_count or 0,
        model=origin.model,
        arrivals=origin.arrivals,
        method=origin_methods.RELATIVE if placement.relative else origin_methods.JOINT,
        relative=placement.relative,
    )
    return Location(
        status="located", message=_message(placement), solutions=(solution,), arrivals=origin.arrivals
    )


def _message(placement: Placement) -> str:
    if not (errors := placement.relative):
        return "No event lies near enough to be compared with this one; its place is the joint inversion's."
    times = f"{errors.picked_count + errors.correlated_count:,} differential times"
    if errors.correlated_count:
        times += f", {errors.correlated_count:,} of them by cross-correlation"
    major_m, down_m = 1000 * errors.ellipse.major_km, 1000 * errors.depth_km
    return (
        f"Placed in its cluster by {times}, to {major_m:,.0f} m across and {down_m:,.0f} m in depth (90%)."
        " The region adds how far the whole cluster may be off."
    )
