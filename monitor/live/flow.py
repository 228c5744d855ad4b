"""Whether live data are moving: into the archive, and through the pickers."""

from dataclasses import dataclass

from monitor.live import reception
from monitor.live.models import Feed, Reception, SetAside
from monitor.waveforms import backlog

# Live data that wait longer than this for the pickers are late.
MAX_PICKING_LAG_S = 60.0


@dataclass(frozen=True, slots=True)
class Flow:
    """Of the feeds that are switched on."""

    feeds: list[Feed]
    stations: list[Reception]
    set_aside: int
    picking_lag_s: float

    @property
    def troubled(self) -> list[Feed]:
        return [feed for feed in self.feeds if feed.state != "working"]

    @property
    def late_stations(self) -> list[Reception]:
        return [station for station in self.stations if station.is_late]

    @property
    def picking_is_late(self) -> bool:
        return self.picking_lag_s > MAX_PICKING_LAG_S

    @property
    def greatest_lag_s(self) -> float | None:
        """Of the feeds of waveforms."""
        lags = (feed.lag_s for feed in self.feeds if feed.has_waveforms)
        return max((lag_s for lag_s in lags if lag_s is not None), default=None)


def current_flow() -> Flow:
    return Flow(
        list(Feed.objects.filter(enabled=True)),
        list(reception.of_running_feeds()),
        SetAside.objects.count(),
        backlog.lag_s(),
    )
