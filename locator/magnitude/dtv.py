"""The regional magnitude of Denny, Taylor and Vergino, as Tibuleac, Herrin and Golden (1995) use it.

mb_DTV = log A + 2.4 log Δ − 3.95 + C, with A zero to peak in nm and Δ in km. C belongs to a station and a
branch, so it comes from a calibration and is zero without one.
"""

import math
from functools import partial

import numpy as np

from locator.geodesy import KM_PER_DEG
from locator.magnitude.body import P_AMPLITUDES
from locator.magnitude.scale import AmplitudeAtDistance, Scale, table_reach_deg
from locator.profile import MagnitudeSettings
from locator.profile.tables import read_table

MAX_PN_VELOCITY_KM_S = 8.6
# Where the paper finds the upper-mantle refraction arriving first.
PM_FROM_KM = 1600.0


def _formula(curve: MagnitudeSettings, amplitude: AmplitudeAtDistance) -> float:
    if curve.dtv_table:
        decay = float(np.interp(amplitude.distance_km, *read_table(curve.dtv_table)))
    else:
        decay = curve.dtv_spreading * math.log10(amplitude.distance_km) + curve.dtv_constant
    return math.log10(amplitude.amplitude_nm) + decay


def _branch(amplitude: AmplitudeAtDistance) -> str:
    """Pn or Pm: by apparent velocity, failing that by the reported name, failing that by distance."""
    if amplitude.pick.slowness_s_deg:
        # Rounded, since a velocity of 8.6 km/s comes back from a bulletin's slowness a little changed.
        velocity_km_s = round(KM_PER_DEG / amplitude.pick.slowness_s_deg, 2)
        return "Pn" if velocity_km_s <= MAX_PN_VELOCITY_KM_S else "Pm"
    if amplitude.phase in {"PN", "PM"}:
        return amplitude.phase.capitalize()
    return "Pn" if amplitude.distance_km <= PM_FROM_KM else "Pm"


def dtv_scale(curve: MagnitudeSettings) -> Scale:
    return Scale(
        type="mb_DTV",
        phases=P_AMPLITUDES | {"AMPN", "IAPN"},
        formula=partial(_formula, curve),
        # From where Pn arrives first to the farthest and deepest of the paper's events.
        distance_deg=table_reach_deg(curve.dtv_table, (150 / KM_PER_DEG, 4250 / KM_PER_DEG)),
        max_depth_km=70.0,
        period_s=(0.0, 3.0),
        branch=_branch,
    )


DTV = dtv_scale(MagnitudeSettings())
