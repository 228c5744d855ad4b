"""The events that the papers work by hand, and one real bulletin, at the stations' registered positions."""

from dataclasses import replace
from datetime import UTC, datetime
from importlib.resources import files

from locator.formats import read_events
from locator.model import Event, Pick, Station
from monitor.events.services.ingest import store_events
from monitor.stations.services import import_stations

NETWORK = "EX"
# The epochs end before most catalogues begin, so that they cannot be taken for a user's own stations.
START, END = datetime(1911, 1, 1, tzinfo=UTC), datetime(1968, 1, 1, tzinfo=UTC)

# code: name, latitude, longitude, elevation in m
STATIONS = {
    "BRK": ("Berkeley", 37.87353, -122.261, 49.4),
    "COL": ("College, Alaska", 64.9, -147.79333, 320.0),
    "FUR": ("Fürstenfeldbruck", 48.162899, 11.2752, 565.0),
    "HAM": ("Hamburg", 53.559, 9.981, 17.0),
    "HON": ("Honolulu", 21.3242, -158.001, 2.0),
    "NOL": ("New Orleans", 29.9483, -90.12, 2.0),
    "OTT": ("Ottawa", 45.3942, -75.7167, 77.0),
    "PUL": ("Pulkovo", 59.7728, 30.3222, 88.5),
    "SLM": ("Saint Louis", 38.6361, -90.2361, 161.0),
    "TUC": ("Tucson", 32.3098, -110.7847, 910.0),
    "VIE": ("Vienna", 48.2483, 16.3617, 198.0),
}

# name: day, what it shows, and for each station the time of P with its uncertainty in s
EVENTS: dict[str, tuple[str, str, dict[str, tuple[str, float]]]] = {
    "alaska-1964": (
        "1964-03-28",
        "The great Alaska earthquake from three stations: their δt curves cross twice.",
        {"COL": ("03:37:15.6", 0.3), "TUC": ("03:43:26.5", 0.3), "HON": ("03:43:53.8", 0.3)},
    ),
    "1913-03-03": (
        "1913-03-03",
        "Three European stations, and one crossing.",
        {"PUL": ("20:13:06", 3), "HAM": ("20:14:18", 3), "VIE": ("20:15:18", 3)},
    ),
    "1913-03-18": (
        "1913-03-18",
        "One time difference is more than its pair of stations allows.",
        {"PUL": ("01:29:00", 30), "VIE": ("01:31:24", 3), "HAM": ("01:54:00", 30)},
    ),
    "1913-03-24": (
        "1913-03-24",
        "The curves nearly touch, so the region is long.",
        {"VIE": ("10:41:18", 3), "PUL": ("10:41:24", 3), "HAM": ("10:42:24", 3)},
    ),
    "1913-03-27": (
        "1913-03-27",
        "Two places fit, on different continents.",
        {"VIE": ("03:20:18", 3), "HAM": ("03:21:00", 3), "PUL": ("03:21:12", 3)},
    ),
    "1913-03-31": (
        "1913-03-31",
        "Three European stations leave two places, and Saint Louis decides.",
        {"SLM": ("03:51:14", 1), "PUL": ("03:51:54", 3), "HAM": ("03:52:48", 3), "VIE": ("03:53:18", 3)},
    ),
    "1911-09-17": (
        "1911-09-17",
        "Each pair of readings is possible; the three together are not.",
        {"BRK": ("03:35:21", 1), "OTT": ("03:37:23", 1), "SLM": ("03:40:23", 1)},
    ),
    "haiti-1911": (
        "1911-10-06",
        "Two places fit three stations. New Orleans, which read P at about 10:20, would decide.",
        {"OTT": ("10:21:51", 1), "SLM": ("10:21:53", 1), "BRK": ("10:24:55", 1)},
    ),
}

# The International Seismological Centre's bulletin of the Spitak earthquake of 1967, among ObsPy's samples.
SPITAK = "io/iaspei/tests/data/19670130012028.isf"


def load() -> None:
    stations = [
        Station(
            network=NETWORK,
            code=code,
            name=name,
            latitude=lat,
            longitude=lon,
            elevation_m=m,
            start=START,
            end=END,
        )
        for code, (name, lat, lon, m) in STATIONS.items()
    ]
    import_stations(stations, source="the examples", example=True)
    store_events(map(_worked_event, EVENTS), source="the papers' worked examples", example=True)
    if (bulletin := files("obspy") / SPITAK).is_file():
        events = read_events(bulletin.read_bytes(), name=bulletin.name)
        store_events(
            map(_at_known_stations, events), source="the ISC Bulletin, as ObsPy ships it", example=True
        )


def _worked_event(name: str) -> Event:
    day, description, readings = EVENTS[name]
    picks = tuple(
        Pick(
            network=NETWORK,
            station=code,
            phase="P",
            time=datetime.fromisoformat(f"{day}T{time}Z"),
            uncertainty_s=error,
        )
        for code, (time, error) in readings.items()
    )
    return Event(id=name, picks=picks, description=description)


def _at_known_stations(event: Event) -> Event:
    picks = tuple(replace(pick, network=NETWORK) for pick in event.picks if pick.station in STATIONS)
    used, reported = ({pick.station for pick in some} for some in (picks, event.picks))
    return replace(
        event,
        picks=picks,
        origins=tuple(replace(origin, arrivals=()) for origin in event.origins),
        magnitudes=tuple(replace(magnitude, station_magnitudes=()) for magnitude in event.magnitudes),
        description=f"The Spitak earthquake, from {len(used)} of the ISC's {len(reported)} stations.",
    )
