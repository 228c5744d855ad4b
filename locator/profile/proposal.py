"""What a network's geometry says of the profile that suits it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locator.geodesy import KM_PER_DEG, to_vector
from locator.model import MAX_DEPTH_KM, Station
from locator.profile.profiles import Profile
from locator.profile.region import Region
from locator.profile.settings import MagnitudeSettings, SearchSettings

# Flat layers hold to about this distance. A network is local if most of its stations lie within it of the
# middle one; the others are the distant stations that any network's files list.
MAX_LOCAL_DEG = 8.0
MIN_LOCAL_SHARE = 0.75
# A model that comes without a region serves this far beyond the stations: the range of crustal phases.
MODEL_REACH_KM = 300.0
# A network locates well to about its own width beyond its edge, and below it.
_MIN_MARGIN_KM = 2.0
_DEPTH_IN_WIDTHS = 3.0
_MIN_FLOOR_KM = 10.0
# The seismicity prior's cells are about this wide, so it cannot tell places within a smaller network apart.
_PRIOR_CELL_KM = 100.0


@dataclass(frozen=True, slots=True)
class Proposal:
    profile: Profile
    reasons: tuple[str, ...]


def local_stations(stations: Sequence[Station]) -> list[Station]:
    """Those that form a local network, once each; none if they are spread wider. Repeats add weight."""
    if not stations:
        return []
    vectors = to_vector([each.latitude for each in stations], [each.longitude for each in stations])
    middle = np.median(vectors, axis=0)
    near = vectors @ middle >= np.cos(np.radians(MAX_LOCAL_DEG)) * max(np.linalg.norm(middle), 1e-9)
    if near.mean() < MIN_LOCAL_SHARE:
        return []
    return list(dict.fromkeys(each for each, is_near in zip(stations, near, strict=True) if is_near))


def region_around(stations: Sequence[Station], margin_km: float) -> Region | None:
    latitudes, longitudes = [each.latitude for each in stations], [each.longitude for each in stations]
    return Region.around(latitudes, longitudes, margin_km) if stations else None


def propose(stations: Sequence[Station], name: str = "Local") -> Proposal | None:
    """A regional profile for a local network, with the reason for each choice; ``None`` for any other."""
    local = local_stations(stations)
    if len(local) < 2:
        return None
    vectors = to_vector([each.latitude for each in local], [each.longitude for each in local])
    rim = vectors[np.linalg.norm(vectors - vectors.mean(axis=0), axis=1).argmax()]
    width_km = float(np.degrees(np.linalg.norm(vectors - rim, axis=1).max()) * KM_PER_DEG)
    margin_km = min(max(width_km, _MIN_MARGIN_KM), MODEL_REACH_KM)
    floor_km = float(min(max(round(_DEPTH_IN_WIDTHS * width_km, -1), _MIN_FLOOR_KM), MAX_DEPTH_KM))
    search = SearchSettings(max_depth_km=floor_km, seismicity_prior=width_km > _PRIOR_CELL_KM)
    reasons = [
        f"The {len(local):,} stations span {width_km:.3g} km; the region reaches {margin_km:.3g} km further.",
        "ML is preferred, as the scale for local distances.",
    ]
    if floor_km < MAX_DEPTH_KM:
        reasons.append(f"Depths end at {floor_km:g} km, below which a network of this width resolves none.")
    if not search.seismicity_prior:
        reasons.append("The seismicity prior is off, being coarser than the network.")
    usual = MagnitudeSettings().scales
    profile = Profile(
        name=name,
        region=region_around(local, margin_km),
        search=search,
        magnitudes=MagnitudeSettings(scales=("ML", *(scale for scale in usual if scale != "ML"))),
    )
    return Proposal(profile, tuple(reasons))
