"""Picking all the records of a network, station by station, as its site would."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from locator.inventory import Inventory
from locator.model import Pick, Station, station_label
from locator.picking.scale import spacing_km
from locator.picking.site import site_picker, tiles
from locator.profile import Profiles
from locator.waveforms.record import Record


def pick_records(
    records: Iterable[Record],
    stations: Sequence[Station] = (),
    profiles: Profiles | None = None,
    *,
    method: str | None = None,
    weights: Path | None = None,
    warn: Callable[[str], None] = lambda message: None,
) -> list[Pick]:
    """The picks in order of time. ``method`` overrules the profiles', and ``weights`` is PhaseNet's folder.

    The stations choose each record's profile and give the spacing. A record without one is picked too.
    """
    profiles, inventory = profiles or Profiles(), Inventory(stations)
    by_station = defaultdict(list)
    for record in records:
        by_station[record.network, record.station].append(record)
    picks: list[Pick] = []
    for (network, code), held in by_station.items():
        picked = enabled = False
        for start, end in sorted({tile for record in held for tile in tiles(record.start, record.end)}):
            time = max(start, min(record.start for record in held if record.end > start))
            settings, spacing = profiles.default.picker_for(network, code), None
            if station := inventory.get(code, time, network):
                running = [other for other in stations if other.covers(time)]
                settings, spacing = profiles.picker_at(station), spacing_km(station, running)
            settings = replace(settings, method=method or settings.method)
            if picker := site_picker(network, code, settings, spacing_km=spacing, weights=weights):
                cut = (record.cut(start - picker.lead, end + picker.tail) for record in held)
                near = [record for record in cut if len(record.samples)]
                enabled, picked = True, picked or picker.can_pick(near, start, end)
                picks += picker.pick(near, start, end)
        if not picked:
            reason = (
                "its channels are dead, too slow or not seismic" if enabled else "its profile says not to"
            )
            warn(f"{station_label(network, code)} was not picked: {reason}")
    return sorted(picks, key=lambda pick: (pick.time, pick.label, pick.phase))
