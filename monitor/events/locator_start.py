"""Getting the locator ready before anybody waits for it."""

import gc
from datetime import UTC, datetime, timedelta
from functools import cache

from locator.inventory import Inventory
from locator.model import Pick, Station
from monitor.locks import file_lock
from monitor.profiles.queries import current_profiles

# Latitude, longitude and P time in seconds of four stations round a small source.
_REHEARSAL = ((0.5, 0.0, 9.7), (0.0, 0.7, 13.5), (-0.9, 0.0, 17.3), (0.0, -1.1, 21.0))


@cache
def warm_up() -> None:
    """Load the tables and the compiled code.

    The first process on a machine has to build them. Under the lock the others wait and then read its
    result from disk, rather than all doing the same work on the same cores.
    """
    from locator.location import Options, locate

    start = datetime(2000, 1, 1, tzinfo=UTC)
    stations = [
        Station(code=str(i), latitude=lat, longitude=lon) for i, (lat, lon, _) in enumerate(_REHEARSAL)
    ]
    picks = [
        Pick(station=str(i), phase="P", time=start + timedelta(seconds=delay_s))
        for i, (_, _, delay_s) in enumerate(_REHEARSAL)
    ]
    with file_lock("warm-up"):
        locate(picks, Inventory(stations), Options(model=current_profiles().default.model))
    # What is loaded by now stays for good. Searching it for garbage would hold up a request for 0.2 s.
    gc.collect()
    gc.freeze()
