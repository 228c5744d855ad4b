"""Printable δt charts: for a pair of stations as in 1965, or for three as in 1914."""

from locator.charts.chart import FORMATS, Chart
from locator.charts.content import PHASES, PROJECTIONS

__all__ = ["FORMATS", "PHASES", "PROJECTIONS", "Chart"]
