"""Sites that hold a real network's records or first motions."""

from dataclasses import replace

import obspy

from locator.formats import read_events, read_origins, read_stations
from monitor.events.models import Event
from monitor.events.services.ingest import store_events
from monitor.stations.services import import_file, import_stations
from monitor.waveforms import archive
from tests.locator.mechanism.cases import calaveras_events


def calaveras(data, chosen=slice(1), locate=True, **more):
    """Events with the network's polarities and durations, at the origins of its catalogue."""
    folder = data / "local/calaveras"
    import_stations(read_stations(folder / "stations.csv"))
    catalogue = {event.id: event for event in read_events(folder / "truth.csv")}
    read = [event for event in calaveras_events(data) if any(pick.polarity for pick in event.picks)]
    reports = [
        replace(
            event,
            origins=(replace(catalogue[event.id].origin, author="NC"),),
            magnitudes=catalogue[event.id].magnitudes,
            **more,
        )
        for event in read[chosen]
    ]
    return [Event.objects.get(pk=pk) for pk in store_events(reports, source="Calaveras", locate=locate).added]


def corinth(data):
    """The first event, with its records and responses. The archive is not scanned."""
    folder = data / "records/corinth"
    import_file(folder / "stations.xml")
    event = read_events(folder / "picks.csv")[0]
    origin = replace(read_origins(folder / "truth.csv")[event.id], author="CRL")
    records = obspy.read(folder / "waveforms.mseed", endtime=obspy.UTCDateTime(origin.time) + 600)
    archive.store(records, scan=False)
    [added] = store_events([replace(event, origins=(origin,))], source="Corinth").added
    return Event.objects.get(pk=added)
