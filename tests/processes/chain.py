"""Records into an empty site, and the catalogue that comes out."""

import random
from datetime import UTC, datetime
from typing import NamedTuple

import obspy

from tests.reference_events import found, km_from, references

FAR_KM = 100.0


class Entry(NamedTuple):
    time: datetime
    latitude: float
    longitude: float
    depth_km: float
    status: str
    doubtful: bool
    magnitude: float
    picks: tuple


def stations_of(folder):
    return folder / "stations.xml" if (folder / "stations.xml").exists() else folder / "stations.csv"


def cut_otherwise(folder, into, pieces=3, seed=0):
    """The set's records as a file for each station and each part of their time, in a shuffled order."""
    stream, chance, paths = obspy.read(folder / "waveforms.mseed"), random.Random(seed), []
    into.mkdir()
    for station in sorted({trace.stats.station for trace in stream}):
        shares = [0, *sorted(chance.random() for _ in range(pieces - 1)), 1]
        for number in range(pieces):
            part = obspy.Stream()
            for trace in stream.select(station=station):
                first, last = (round(share * trace.stats.npts) for share in shares[number : number + 2])
                if last > first:
                    start = trace.stats.starttime
                    part += trace.slice(
                        start + first * trace.stats.delta, start + (last - 1) * trace.stats.delta
                    )
            if part:
                paths.append(into / f"{station}-{number}.mseed")
                part.write(paths[-1], format="MSEED")
    chance.shuffle(paths)
    return paths


def catalogue(site):
    """The site's events in order of time, each with its onsets."""
    picks = {}
    onsets = (
        "SELECT event_id, station, time, phase FROM events_pick WHERE NOT removed AND amplitude_nm IS NULL"
    )
    for event, station, time, phase in site.rows(onsets):
        picks.setdefault(event, []).append((station, round(_time(time).timestamp(), 2), phase))
    rows = site.rows(
        "SELECT id, time, latitude, longitude, depth_km, status, doubtful, magnitude "
        "FROM events_event ORDER BY time"
    )
    return [Entry(_time(time), *rest, tuple(sorted(picks.get(pk, ())))) for pk, time, *rest in rows]


def score(folder, entries):
    """The reference events that are found, with their errors in km, and the located events far from all."""
    truth, placed = references(folder), [entry for entry in entries if entry.latitude is not None]
    far = [entry for entry in placed if entry.status == "located" and km_from(truth, entry) > FAR_KM]
    return found(truth, placed), far


def rounded(entries):
    """A catalogue as it would be printed."""
    return [
        entry._replace(
            time=round(entry.time.timestamp(), 1),
            latitude=entry.latitude and round(entry.latitude, 3),
            longitude=entry.longitude and round(entry.longitude, 3),
            depth_km=entry.depth_km and round(entry.depth_km, 1),
            magnitude=entry.magnitude and round(entry.magnitude, 1),
        )
        for entry in entries
    ]


def _time(value):
    return datetime.fromisoformat(value).replace(tzinfo=UTC) if isinstance(value, str) else value
