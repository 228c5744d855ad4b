"""What is believed before the times are read: depths, what a name may mean, and what is seen how far."""

from functools import cache

import numpy as np

from locator.geodesy import Floats
from locator.traveltime.phases import CRUSTAL_P, CRUSTAL_S, PHASE_INDEX, PHASES, wave_type
from locator.traveltime.tables import DISTANCES_DEG, Ints, along_distance

# The share of sources in each band of depth: seven in ten in the crust, a few in deep slabs.
DEPTH_EDGES_KM = np.array([0.0, 3, 7, 12, 18, 26, 35, 50, 70, 100, 140, 190, 260, 350, 460, 580, 700])
DEPTH_SHARES = np.array([80, 110, 170, 140, 100, 90, 85, 60, 45, 40, 27, 17, 9, 8, 12, 7]) / 1000
_DEPTH_CENTRES_KM = (DEPTH_EDGES_KM[1:] + DEPTH_EDGES_KM[:-1]) / 2
_THICKNESS_KM = np.diff(DEPTH_EDGES_KM)

# What a reported name may turn out to be, with the odds against the first meaning. A name that is not
# listed means itself. The global search tries the first SEARCHED_MEANINGS only.
_MEANINGS: dict[str, dict[str, float]] = {
    "": {"P": 1, "S": 0.3, "Sg": 0.1, "Pg": 0.1, "PKPdf": 0.1},
    "P": {"P": 1, "PKPdf": 0.05, "Pg": 0.02, "PKPbc": 0.03, "PKPab": 0.01},
    "Pn": {"P": 1, "Pn": 0.5, "Pg": 0.03},
    "Pb": {"P": 1, "Pb": 0.9, "Pg": 0.1},
    "Pg": {"Pg": 1, "P": 0.2, "Pb": 0.05},
    "Pdiff": {"Pdiff": 1, "P": 0.5, "PKPdf": 0.05},
    "PKPdf": {"PKPdf": 1, "PKPbc": 0.3, "PKiKP": 0.3, "PKPab": 0.1},
    "PKPbc": {"PKPbc": 1, "PKPdf": 0.2, "PKPab": 0.2},
    "PKPab": {"PKPab": 1, "PKPbc": 0.2, "PKPdf": 0.1},
    "PKiKP": {"PKiKP": 1, "PKPdf": 0.3},
    "pP": {"pP": 1, "sP": 0.2},
    "sP": {"sP": 1, "pP": 0.2},
    "S": {"S": 1, "Sg": 0.3, "SKS": 0.2, "Lg": 0.1},
    "Sn": {"S": 1, "Sn": 0.5, "Sg": 0.1},
    "Sb": {"S": 1, "Sb": 0.9, "Sg": 0.2},
    "Sg": {"Sg": 1, "S": 0.2, "Lg": 0.2, "Sb": 0.05},
    "Lg": {"Lg": 1, "Sg": 0.2, "S": 0.05},
}
SEARCHED_MEANINGS = 3
# A detector's trigger that belongs to no event yet may also be one of these.
_TRIGGER_MEANINGS = {"PKPbc": 0.07, "PKPab": 0.02, "pP": 0.03, "PcP": 0.02}
# A pick may also be the other type of wave; this is tried only once the other picks have placed the source.
_SWAP_ODDS = 0.003
MAX_MEANINGS = 6

# How readily a first arrival is read against distance: seldom in the core's shadow.
_SEEN = ((97, 1.0), (102, 0.3), (110, 0.06), (150, 0.02))
# Crustal waves fade into the coda.
_SEEN_IN_THE_CRUST = ((5, 1.0), (8, 0.3), (12, 0.05))

# Lg is S caught in the crust, which takes a few crustal thicknesses. Nearer, no pick is renamed to it.
MIN_LG_DEG = 1.5
_SEEN_AS_LG = ((0.5, 0.01), (MIN_LG_DEG, 1.0))


def log_depth_density(depth_km: Floats, shares: Floats) -> Floats:
    return np.interp(depth_km, _DEPTH_CENTRES_KM, np.log(shares / _THICKNESS_KM))


@cache
def meanings(names: tuple[str, ...], fixed: bool, checkable: bool, swappable: bool) -> tuple[Ints, Floats]:
    """Phase indices that a pick may mean, and their odds, padded with odds of 0.

    ``names`` are those that its reader left open, which are equally likely.

    Unless the picks are numerous enough to check it (``checkable``), P is only the first arrival: three
    times can be fitted nearly anyhow once each may be one of two waves.
    """
    odds: dict[str, float] = {}
    for name in names or ("",):
        for phase, value in ({name: 1.0} if fixed and name else _MEANINGS.get(name, {name: 1.0})).items():
            if checkable or name not in ("", "P") or phase in ("P", "S"):
                odds[phase] = max(value, odds.get(phase, 0.0))
    if len(names) > 1:
        odds = {
            phase: odds[phase] for phase in sorted(odds, key=lambda phase: -odds[phase])[: MAX_MEANINGS - 1]
        }
    padding = [next(iter(odds))] * (MAX_MEANINGS - len(odds))
    phases = np.array([PHASE_INDEX[phase] for phase in (*odds, *padding)])
    values = np.array([*odds.values(), *(0.0 for _ in padding)])
    if checkable and swappable and not fixed:
        phases[-1], values[-1] = PHASE_INDEX["S" if wave_type(names[0]) == "P" else "P"], _SWAP_ODDS
    return phases, values


@cache
def unassociated_meanings(name: str, fixed: bool) -> dict[str, float]:
    """What a name may mean for a pick that is yet to be given to an event, with the odds of each."""
    odds = {name: 1.0} if fixed and name else _MEANINGS.get(name, {name: 1.0})
    return odds if name else odds | _TRIGGER_MEANINGS


@cache
def chance_of_being_read() -> Floats:
    """By phase and distance node, against a first arrival at a usual distance."""
    chance = np.ones((len(PHASES), len(DISTANCES_DEG)))
    chance[[PHASE_INDEX["P"], PHASE_INDEX["S"]]] = along_distance(_SEEN)
    crustal = [PHASE_INDEX[phase] for phase in CRUSTAL_P | CRUSTAL_S]
    chance[crustal] = along_distance(_SEEN_IN_THE_CRUST)
    chance[PHASE_INDEX["Lg"]] = along_distance(_SEEN_AS_LG)
    return chance
