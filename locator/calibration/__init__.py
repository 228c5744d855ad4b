"""Learning, scoring, storing and applying a network's corrections."""

from locator.calibration.arrays import expect
from locator.calibration.calibration import Calibration, Score, Step
from locator.calibration.files import export_calibration, load_corrections, read_calibration
from locator.calibration.learner import Readings, learn
from locator.calibration.references import Reference, observe
from locator.calibration.validation import Residual, error_left

__all__ = [
    "Calibration",
    "Readings",
    "Reference",
    "Residual",
    "Score",
    "Step",
    "error_left",
    "expect",
    "export_calibration",
    "learn",
    "load_corrections",
    "observe",
    "read_calibration",
]
