"""What kind of source an event was: depth from echoes, yield from the coda, and screening."""

from locator.source.coda import CodaResult, CodaSettings, measure_coda
from locator.source.depth import DepthResult, DepthSettings, find_depth
from locator.source.ghost import deghost, search_ghost
from locator.source.screening import KnownSite, Screening, screen
from locator.source.terms import Terms, fit_terms
from locator.source.yields import NEVADA, SHAGAN, Relation, Yield, fit_relation

__all__ = [
    "NEVADA",
    "SHAGAN",
    "CodaResult",
    "CodaSettings",
    "DepthResult",
    "DepthSettings",
    "KnownSite",
    "Relation",
    "Screening",
    "Terms",
    "Yield",
    "deghost",
    "find_depth",
    "fit_relation",
    "fit_terms",
    "measure_coda",
    "screen",
    "search_ghost",
]
