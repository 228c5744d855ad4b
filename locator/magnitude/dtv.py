"""The regional magnitude of Denny, Taylor and Vergino, as Tibuleac, Herrin and Golden (1995) use it.

mb_DTV = log A + 2.4 log Δ − 3.95 + C, with A zero to peak in nm and Δ in km. C belongs to a station and a
branch, so it comes from a calibration and is zero without one.
"""

import math

from locator.geodesy import KM_PER_DEG
from locator.magnitude.body import P_AMPLITUDES
from locator.magnitude.scale import AmplitudeAtDistance, Scale

MAX_PN_VELOCITY_KM_S = 8.6
# Where the paper finds the upper-mantle refraction arriving first.
PM_FROM_KM = 1600.0


def _formula(amplitude: AmplitudeAtDistance) -> float:
    return math.log10(amplitude.amplitude_nm) + 2.4 * math.log10(amplitude.distance_km) - 3.95


def _branch(amplitude: AmplitudeAtDistance) -> str:
    """Pn or Pm: by apparent velocity, failing that by the reported name, failing that by distance."""
    if amplitude.pick.slowness_s_deg:
        # Rounded, since a velocity of 8.6 km/s comes back from a bulletin's slowness a little changed.
        velocity_km_s = round(KM_PER_DEG / amplitude.pick.slowness_s_deg, 2)
        return "Pn" if velocity_km_s <= MAX_PN_VELOCITY_KM_S else "Pm"
    if amplitude.phase in {"PN", "PM"}:
        return amplitude.phase.capitalize()
    return "Pn" if amplitude.distance_km <= PM_FROM_KM else "Pm"


# From where Pn arrives first to the farthest and deepest of the paper's events.
DTV = Scale(
    type="mb_DTV",
    phases=P_AMPLITUDES | {"AMPN", "IAPN"},
    formula=_formula,
    distance_deg=(150 / KM_PER_DEG, 4250 / KM_PER_DEG),
    max_depth_km=70.0,
    period_s=(0.0, 3.0),
    branch=_branch,
)
