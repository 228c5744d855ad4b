"""Where and when: the global locator, δt curves and the classical constructions."""

from locator.location.locating import evaluate, locate
from locator.location.options import Options
from locator.location.result import Conflict, Decider, Location, Solution

__all__ = ["Conflict", "Decider", "Location", "Options", "Solution", "evaluate", "locate"]
