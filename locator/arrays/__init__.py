"""Array processing: the direction and speed of a wave from the lags between an array's elements."""

from locator.arrays.analysis import MARGIN, analyse
from locator.arrays.detector import detect_waves
from locator.arrays.geometry import Geometry
from locator.arrays.response import ArrayResponse, array_response, expected_errors
from locator.arrays.result import Analysis, Direction, Window
from locator.arrays.settings import Settings

__all__ = [
    "MARGIN",
    "Analysis",
    "ArrayResponse",
    "Direction",
    "Geometry",
    "Settings",
    "Window",
    "analyse",
    "array_response",
    "detect_waves",
    "expected_errors",
]
