"""Where and when: the global locator, δt curves and the classical constructions."""

from locator.location.options import Options
from locator.location.result import Conflict, Decider, Location, Solution
from locator.location.solver import evaluate, locate

__all__ = ["Conflict", "Decider", "Location", "Options", "Solution", "evaluate", "locate"]
