"""What the locator asks of a calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from locator.geodesy import Floats
from locator.model import Station


@dataclass(frozen=True, slots=True)
class SlownessBias:
    """An array's bias on a square grid over the predicted slowness vector, in s/deg.

    The vector points from the array to the source. Both axes of the grid run evenly from ``-limit_s_deg``
    to ``limit_s_deg``. ``grid[i, j]`` holds, at east component i and north component j: the east and the
    north bias (observed minus predicted), and the standard error, per component, of one corrected reading.
    """

    limit_s_deg: float
    grid: Floats


class Corrections(Protocol):
    def at(self, time: datetime) -> "Corrections":
        """The corrections that hold for an event at this time."""

    def slowness_bias(self, station: Station) -> SlownessBias | None:
        """The bias of this array, or ``None`` where nothing is known of it."""

    def time_terms(
        self, stations: Sequence[Station], phases: Sequence[str], latitude: float, longitude: float
    ) -> tuple[Floats, Floats]:
        """For each station and phase taken, from a source at this epicentre, two arrays.

        The first is the delay in seconds, to be added to the predicted time. The second is the share of
        the model error's variance that is left after it: 1, with no delay, where nothing is known.
        """
