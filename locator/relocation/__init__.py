"""Locating many events together.

``survey`` turns their picks into arrays, on which ``hypocentres`` locates each by itself. ``joint`` solves
for all of them with station delays and ``layers``, and ``network`` makes a calibration of that.
``double_difference`` places ``pairs`` of neighbours against each other, by their picks, by ``correlation``
or by ``given`` times. ``relative`` runs the whole way, and ``placement`` words it as the locator would.
"""

from locator.relocation.network import NetworkCalibration, calibrate_network
from locator.relocation.placement import location_of
from locator.relocation.relative import Evidence, Relocation, relocate
from locator.relocation.survey import Start

__all__ = [
    "Evidence",
    "NetworkCalibration",
    "Relocation",
    "Start",
    "calibrate_network",
    "location_of",
    "relocate",
]
