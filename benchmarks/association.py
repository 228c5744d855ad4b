"""How many events come back from their loose picks, how many are false, and how fast.

Run ``python benchmarks/association.py [CASE ...]``. The data are found through SEISLOCI_DATA.

Each bulletin's picks lose their events and their branch names, and false picks are added at random times
and stations. A found event is true if over half its picks are of one event that no larger one has claimed.
That event has come back if the found one also holds half its picks.
"""

import sys
import time
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from locator.association import Association, associate
from locator.formats import read_events, read_stations
from locator.inventory import Inventory
from locator.location import locate
from locator.model import Event, Pick
from locator.traveltime import canonical_phase
from tests.data_sets import data_set

FALSE_SHARE = 0.2
FALSE = -1
MIN_STATION_COUNTS = (8, 5, 1)
WAVES = dict.fromkeys(("P", "Pg", "Pb", "Pn", "Pdiff", "PKPdf", "PKPbc", "PKPab"), "P")
WAVES |= dict.fromkeys(("S", "Sg", "Sb", "Sn"), "S")


@dataclass(frozen=True)
class Case:
    bulletin: str
    stations: str
    waves: str = "P"
    directions: bool = True
    apart: timedelta | None = None
    shuffled: bool = False


ISC = Case("isc-2010-12-21.isf", "isc-stations.csv")
RHINELAND = Case("rhineland.nordic", "rhineland-STATION0.HYP", apart=timedelta(minutes=1))
CASES = {
    "isc": ISC,
    "isc-times-only": replace(ISC, directions=False),
    "rhineland": RHINELAND,
    "rhineland-with-s": replace(RHINELAND, waves="PS"),
    "rhineland-shuffled": replace(RHINELAND, waves="PS", shuffled=True),
}


def span(picks: list[Pick]) -> tuple[datetime, datetime]:
    times = [pick.time for pick in picks if pick.time]
    return min(times), max(times)


def loose_picks(case: Case, events: list[Event]) -> list[tuple[int, Pick]]:
    """Each pick with the number of its event."""
    firsts: dict[tuple[int, str, str], Pick] = {}
    for number, event in enumerate(events):
        shift = timedelta()
        if case.apart and events[0].origin and event.origin:
            shift = events[0].origin.time + number * case.apart - event.origin.time
        for moment, pick in sorted(((p.time, p) for p in event.picks if p.time), key=lambda pair: pair[0]):
            if (wave := WAVES.get(canonical_phase(pick.phase), "other")) in case.waves:
                loose = Pick(station=pick.station, phase=wave, time=moment + shift)
                if case.directions:
                    loose = replace(loose, backazimuth=pick.backazimuth, slowness_s_deg=pick.slowness_s_deg)
                firsts.setdefault((number, pick.station, wave), loose)
    picks = [(key[0], pick) for key, pick in firsts.items()]
    random, codes = np.random.default_rng(0), sorted({pick.station for _, pick in picks})
    start, end = span([pick for _, pick in picks])
    if case.shuffled:
        picks = [(FALSE, replace(pick, time=start + (end - start) * random.random())) for _, pick in picks]
    for _ in range(round(FALSE_SHARE * len(picks))):
        moment = start + (end - start) * random.random()
        picks.append((FALSE, Pick(station=str(random.choice(codes)), phase="P", time=moment)))
    return picks


def score(found: Association, truth: list[tuple[int, Pick]]) -> str:
    sizes = Counter(number for number, _ in truth if number != FALSE)
    stations = Counter(number for number, _ in {(number, pick.station) for number, pick in truth})
    held: dict[int, int] = {}
    for group in sorted(found.groups, key=lambda group: -len(group.pick_indices)):
        number, shared = Counter(truth[index][0] for index in group.pick_indices).most_common(1)[0]
        if number != FALSE and shared > len(group.pick_indices) / 2:
            held.setdefault(number, shared)
    back = {number for number, shared in held.items() if shared >= sizes[number] / 2}
    classes = {least: {n for n in sizes if stations[n] >= least} for least in MIN_STATION_COUNTS}
    shares = ", ".join(
        f"{len(back & events)} of {len(events)} with {least}+" for least, events in classes.items()
    )
    return f"back: {shares} stations; false: {len(found.groups) - len(held)} of {len(found.groups)}"


def measure(name: str, case: Case) -> None:
    inventory = Inventory(read_stations(data_set("bulletins") / case.stations, warn=lambda _: None))
    truth = loose_picks(case, read_events(data_set("bulletins") / case.bulletin, warn=lambda _: None))
    picks = [pick for _, pick in truth]
    associate(picks[:30], inventory)  # loads the tables and the compiled kernel
    started = time.process_time()
    found = associate(picks, inventory)
    gathered = time.process_time()
    for group in found.groups:
        locate(group.named(picks), inventory)
    start, end = span(picks)
    span_s = (end - start).total_seconds()
    print(
        f"{name}: {len(picks):,} picks; {score(found, truth)}; "
        f"{span_s / (gathered - started):,.0f}× real time, "
        f"{span_s / (time.process_time() - started):,.0f}× with location",
        flush=True,
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        measure(name, CASES[name])
