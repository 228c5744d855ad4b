"""Focal mechanisms from P first motions, after Hardebeck and Shearer (2002).

``motions`` turns picks into first motions on the focal sphere, ``posterior`` weighs every double couple
against them, and ``solution`` names the families that fit and grades them.
"""

from locator.double_couple import NodalPlane, kagan_angle
from locator.mechanism.motions import FirstMotion, first_motions
from locator.mechanism.solution import Family, MechanismSolution, solve_mechanism

__all__ = [
    "Family",
    "FirstMotion",
    "MechanismSolution",
    "NodalPlane",
    "first_motions",
    "kagan_angle",
    "solve_mechanism",
]
