"""How one source explains the picks about it, and the step that makes it explain them better.

The kernels work in arrays that the caller keeps: ``views`` has a row for each site, and ``rows`` one for each
guess that comes near its predicted time. A source is an array of position, depth in km and time.
"""

import math

import numpy as np

from locator.association.pool import WAVE, Records, first_after
from locator.association.predictor import FIRST, Tables, bilinear, depth_node, distance_node
from locator.association.reach import P_READ, S_READ, STEP, STEPS, had_data, loudness
from locator.geodesy import EARTH_RADIUS_KM, KM_PER_DEG, Floats
from locator.location.error_model import FREEDOM
from locator.traveltime.compiled import inner
from locator.traveltime.tables import Ints

_MAX_TRAVEL_S, _SLOWEST_KM_S = 1800.0, 2.0
# Guesses that miss by more are dropped until the next shortlist.
_SHORTLIST_S, _SHORTLIST_SIGMAS = 30.0, 10.0
_TWIN_S = 0.5
# Depth is fitted as the logarithm of depth plus an offset, under a normal prior that favours the crust.
DEPTH_OFFSET_KM = 10.0
USUAL_LOG_DEPTH, LOG_DEPTH_SIGMA = math.log(22.0), 1.0
_MIN_LEASH_KM = 20.0
# Rays that leave within a tenth in log distance and a tenth of a radian of each other are one bundle.
_RINGS, _SECTORS = 128, 64
BUNDLES = 2 * _RINGS * _SECTORS

# A site as the source sees it. By wave: ``readable`` is how often such a wave is read there at all,
# ``listening`` the same where the station had data, ``step`` its rank in ``reach``, and ``row`` its pick's.
VIEW = np.dtype(
    [
        *((name, float) for name in ("distance_deg", "along", "east", "north", "level")),
        *((name, int) for name in ("node", "bundle")),
        *((name, float, 2) for name in ("readable", "listening", "reading")),
        *((name, int, 2) for name in ("step", "row")),
    ]
)
# A guess. ``gradient`` is its time's, east and north per km, per log depth, and per second; ``weight`` is its
# share of a witness.
ROW = np.dtype(
    [
        *((name, int) for name in ("pick", "site", "phase", "wave", "part")),
        *((name, float) for name in ("prior", "residual_s", "sigma_s", "odds", "weight", "claim")),
        ("gradient", float, 4),
    ]
)


@inner
def look(source: Floats, sites: Records, spans: Floats, tables: Tables, views: Records) -> None:
    x, y, z = source[0], source[1], source[2]
    radius, loudest = math.sqrt(x * x + y * y) + 1e-300, -math.inf
    level = depth_node(tables.depths_km, source[3])[0]
    for number in range(len(sites)):
        site, view = sites[number], views[number]
        outwards = (x * site.position[0] + y * site.position[1]) / radius
        east = (x * site.position[1] - y * site.position[0]) / radius
        north = radius * site.position[2] - z * outwards
        sine = math.sqrt(east * east + north * north) + 1e-12
        view.distance_deg = math.degrees(math.atan2(sine, radius * outwards + z * site.position[2]))
        view.node, view.along = distance_node(view.distance_deg)
        view.east, view.north = east / sine, north / sine
        ring = min(max(int(10 * math.log(view.distance_deg + 1e-3) + 70), 0), _RINGS - 1)
        view.bundle = 2 * (ring * _SECTORS + int(10 * (math.atan2(east, north) + math.pi)))
        view.readable[0], view.readable[1] = P_READ[view.node], S_READ[view.node] * site.s_share
        for wave in range(2):
            time_s = source[4] + tables.times_s[FIRST[wave], view.node, level]
            view.listening[wave] = view.readable[wave] * had_data(
                spans, site.first_span, site.end_span, time_s
            )
        view.level = loudness(view.distance_deg, (abs(source[3]) + 1) / KM_PER_DEG)
        if view.listening[0] > 0:
            loudest = max(loudest, view.level + site.keenness[0])
    for number in range(len(sites)):
        for wave in range(2):
            below = max(loudest - views[number].level - sites[number].keenness[wave], 0.0)
            views[number].step[wave] = min(int(below / STEP + 0.5), STEPS - 1)


@inner
def window(source: Floats, onsets: Records, views: Records) -> tuple[int, int]:
    """The picks from the origin time until the slowest wave has passed the farthest site."""
    farthest_deg = 0.0
    for number in range(len(views)):
        farthest_deg = max(farthest_deg, views[number].distance_deg)
    travel_s = min((farthest_deg * KM_PER_DEG + abs(source[3])) / _SLOWEST_KM_S + 10, _MAX_TRAVEL_S)
    return first_after(onsets, source[4] - 3), first_after(onsets, source[4] + travel_s)


@inner
def shortlist(
    source: Floats,
    picks: Ints,
    near_only: bool,
    onsets: Records,
    guesses: Records,
    tables: Tables,
    terms: Records,
    views: Records,
    rows: Records,
) -> int:
    """Fill ``rows`` with the guesses that can arrive, with their odds against their pick's likeliest.

    A P is seldom PKP, but at 150° it can be little else.
    """
    level, down = depth_node(tables.depths_km, source[3])
    count = 0
    for at in range(len(picks)):
        pick = int(picks[at])
        onset, likeliest, start = onsets[pick], 1e-12, count
        node, along = views[onset.site].node, views[onset.site].along
        for guess in range(onset.first_guess, onset.end_guess):
            phase = guesses[guess].phase
            path = tables.paths[phase, node]
            likeliest = max(likeliest, guesses[guess].odds * path.read)
            if path.read == 0 or not (
                tables.exists[phase, node, level] or tables.exists[phase, node + 1, level + 1]
            ):
                continue
            travel_s = bilinear(tables.times_s, phase, node, level, along, down)
            miss_s = onset.time_s - source[4] - travel_s - terms[onset.site, WAVE[phase]].delay_s
            sigma_s, prior = path.reading_s + path.model_s, guesses[guess].odds * path.read
            if near_only and abs(miss_s) > min(_SHORTLIST_SIGMAS * sigma_s, _SHORTLIST_S):
                continue
            # Branches that arrive together are one guess, under the name that comes first.
            row, twin = rows[count], False
            for number in range(start, count):
                twin |= rows[number].wave == WAVE[phase] and abs(rows[number].residual_s - miss_s) < _TWIN_S
            if not twin:
                row.pick, row.site, row.phase, row.wave = pick, onset.site, phase, WAVE[phase]
                row.prior, row.residual_s, count = prior, miss_s, count + 1
        for number in range(start, count):
            rows[number].prior /= likeliest
    return count


@inner
def predict(
    source: Floats, onsets: Records, tables: Tables, terms: Records, views: Records, rows: Records
) -> None:
    level, down = depth_node(tables.depths_km, source[3])
    lower, further = depth_node(tables.depths_km, source[3] + 0.1 * (source[3] + DEPTH_OFFSET_KM))
    for number in range(len(rows)):
        row = rows[number]
        onset, view, term = onsets[row.pick], views[row.site], terms[row.site, row.wave]
        phase, node, along = row.phase, view.node, view.along
        travel_s = bilinear(tables.times_s, phase, node, level, along, down)
        row.residual_s = onset.time_s - source[4] - travel_s - term.delay_s
        # The usual reading error is mostly the ground under the station, which a calibration learns too.
        path, own, least = tables.paths[phase, node], onset.stated_s**2, tables.paths[phase, 0].reading_s ** 2
        own = least + term.model_share * (path.reading_s**2 - least) if math.isnan(own) else own
        row.sigma_s = math.sqrt(own + term.model_share * path.model_s**2)
        away = -bilinear(tables.slownesses_s_deg, phase, node, level, along, down) / KM_PER_DEG
        row.gradient[0], row.gradient[1], row.gradient[3] = away * view.east, away * view.north, 1.0
        row.gradient[2] = 10 * (bilinear(tables.times_s, phase, node, lower, along, further) - travel_s)


@inner
def solve(
    source: Floats, views: Records, rows: Records, covariance: Floats, pull: Floats
) -> tuple[float, float]:
    """Set the source's covariance and the misfit's pull on it; returns the log volume and the leash in km.

    The volume is that of Laplace's method, over place, log depth and time.
    """
    nearest_deg = 180.0
    for i in range(4):
        pull[i] = 0.0
        for j in range(4):
            covariance[i, j] = 0.0
    for number in range(len(rows)):
        row = rows[number]
        if row.weight > 0:
            weight = (
                (FREEDOM + 1)
                / (FREEDOM * row.sigma_s**2 + row.residual_s**2)
                * row.weight
                / (1 + 1 / row.odds)
            )
            nearest_deg = min(nearest_deg, views[row.site].distance_deg)
            for i in range(4):
                pull[i] += weight * row.gradient[i] * row.residual_s
                for j in range(4):
                    covariance[i, j] += weight * row.gradient[i] * row.gradient[j]
    leash_km = _MIN_LEASH_KM + nearest_deg * KM_PER_DEG / 2
    covariance[0, 0] += leash_km**-2
    covariance[1, 1] += leash_km**-2
    covariance[2, 2] += LOG_DEPTH_SIGMA**-2
    covariance[3, 3] += 1e-6
    pull[2] -= (math.log(source[3] + DEPTH_OFFSET_KM) - USUAL_LOG_DEPTH) / LOG_DEPTH_SIGMA**2
    return 2 * math.log(2 * math.pi) - 0.5 * _invert(covariance), leash_km


@inner
def move(source: Floats, covariance: Floats, pull: Floats, leash_km: float, tables: Tables) -> float:
    """Take a Gauss-Newton step; returns its length in standard errors, squared."""
    east = north = down = later = 0.0
    for j in range(4):
        east, north = east + covariance[0, j] * pull[j], north + covariance[1, j] * pull[j]
        down, later = down + covariance[2, j] * pull[j], later + covariance[3, j] * pull[j]
    # A depth that would pass its limit stops there, and the other unknowns take up the difference.
    depth = source[3] + DEPTH_OFFSET_KM
    low, high = (
        (tables.min_depth_km + DEPTH_OFFSET_KM) / depth,
        (tables.max_depth_km + DEPTH_OFFSET_KM) / depth,
    )
    excess = (down - min(max(down, math.log(low)), math.log(high))) / covariance[2, 2]
    east, north = east - excess * covariance[0, 2], north - excess * covariance[1, 2]
    down, later = down - excess * covariance[2, 2], later - excess * covariance[3, 2]
    length = east * pull[0] + north * pull[1] + down * pull[2] + later * pull[3]

    scale = max(1.0, math.sqrt(east * east + north * north) / leash_km, abs(down))
    east, north = east / scale / EARTH_RADIUS_KM, north / scale / EARTH_RADIUS_KM
    x, y, z = source[0], source[1], source[2]
    radius = math.sqrt(x * x + y * y) + 1e-300
    x, y, z = (
        x - (y * east + z * x * north) / radius,
        y + (x * east - z * y * north) / radius,
        z + radius * north,
    )
    size = math.sqrt(x * x + y * y + z * z)
    source[0], source[1], source[2] = x / size, y / size, z / size
    depth_km = depth * math.exp(down / scale) - DEPTH_OFFSET_KM
    source[3] = min(max(depth_km, tables.min_depth_km), tables.max_depth_km)
    source[4] += later / scale
    return float(length)


@inner
def _invert(matrix: Floats) -> float:
    """Invert a positive definite matrix in place, by Gauss and Jordan, and return its log determinant."""
    determinant = 1.0
    for k in range(4):
        pivot = max(matrix[k, k], 1e-60)
        determinant *= pivot
        matrix[k, k] = 1.0
        for j in range(4):
            matrix[k, j] /= pivot
        for i in range(4):
            if i != k:
                factor, matrix[i, k] = matrix[i, k], 0.0
                for j in range(4):
                    matrix[i, j] -= factor * matrix[k, j]
    return math.log(determinant)
