"""A solution as JSON, for the command and the site alike."""

from typing import Any

from locator.double_couple import NodalPlane, frame_of, nodal_planes, principal_axes
from locator.mechanism.solution import Family, MechanismSolution


def mechanism_report(solution: MechanismSolution, *, acceptable: bool = False) -> dict[str, Any]:
    """Strike, dip and rake are the first family's, or null. ``acceptable`` adds a sample of all that fit."""
    families = [_family(family) for family in solution.families]
    report = {name: families[0][name] if families else None for name in NodalPlane._fields} | {
        "uncertainty_deg": _tenths(solution.uncertainty_deg),
        "quality": solution.quality,
        "message": solution.message,
        "polarity_count": solution.polarity_count,
        "gap": _tenths(solution.gap),
        "takeoff_gap": _tenths(solution.takeoff_gap),
        "families": families,
        "polarities": [
            {
                "station": motion.station,
                "polarity": "positive" if motion.sign > 0 else "negative",
                "azimuth": _tenths(motion.azimuth),
                "takeoff": _tenths(motion.takeoff_angle),
                "distance_km": _tenths(motion.distance_km),
                "impulsive": motion.impulsive,
                "used": not motion.reason,
                "reason": motion.reason,
                "agrees": solution.agrees[index] if solution.agrees else None,
            }
            for index, motion in enumerate(solution.motions)
        ],
    }
    if acceptable:
        report["acceptable"] = [_angles(nodal_planes(frame)[0]) for frame in solution.acceptable]
    return report


def _family(family: Family) -> dict[str, Any]:
    tension, pressure, _ = principal_axes(frame_of(family.plane))
    return {
        **_angles(family.plane),
        "auxiliary": _angles(family.auxiliary),
        "t_axis": _angles(tension),
        "p_axis": _angles(pressure),
        "style": family.style,
        "probability": round(family.probability, 3),
        "misfit": round(family.misfit, 3),
        "distribution_ratio": round(family.distribution_ratio, 3),
    }


def _angles(angles: Any) -> dict[str, float | None]:
    return {name: _tenths(value) for name, value in angles._asdict().items()}


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
