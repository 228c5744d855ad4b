"""Two synthetic events with waveforms: an earthquake to pick, and a blast that one array locates alone."""

from datetime import timedelta

from django.utils import timezone

from locator import model
from locator.geodesy import destination
from monitor.events.models import Event
from monitor.events.services.ingest import store_events
from monitor.examples.registry import Example, register

EARTHQUAKE, BLAST = "synthetic-waveforms", "synthetic-blast"


def load() -> None:
    from locator.arrays.readings import analyse_around
    from monitor.waveforms import archive, queries, simulation

    if Event.objects.filter(example=True, public_id=EARTHQUAKE).exists():
        return
    simulation.install_stations()
    now, array = timezone.now().replace(microsecond=0), simulation.MIDDLE
    latitude, longitude = simulation.CENTRE
    quake = model.Origin(time=now - timedelta(hours=1), latitude=latitude, longitude=longitude, depth_km=9.0)
    latitude, longitude = map(float, destination(array.latitude, array.longitude, 0.3, 140.0))
    blast = model.Origin(time=now - timedelta(hours=5), latitude=latitude, longitude=longitude, depth_km=0.0)
    archive.store(simulation.traces(quake, 3.6), scan=False)
    archive.store(simulation.traces(blast, 1.6, sound=True), scan=False)

    picks = [simulation.exact_pick(quake, station, "P") for station in (*simulation.STATIONS[:4], array)]
    picks += [simulation.exact_pick(quake, station, "S") for station in simulation.STATIONS[:2]]
    onset = simulation.arrival_time(blast, array, "P")
    margin = timedelta(seconds=simulation.BEFORE_S)
    records, _ = queries.records([one.code for one in simulation.ELEMENTS], onset - margin, onset + margin)
    direction = analyse_around(records, onset).best
    events = [
        model.Event(
            id=EARTHQUAKE,
            picks=tuple(picks),
            description="A synthetic earthquake with waveforms. W5 and most S waves are yours to pick.",
        ),
        model.Event(
            id=BLAST,
            picks=(
                direction.applied_to(simulation.exact_pick(blast, array, "P")),
                simulation.exact_pick(blast, array, "S"),
            ),
            description="A synthetic blast, located by one array. Its sound comes 90 s after its P.",
        ),
    ]
    store_events(events, source="a simulation", example=True, synthetic=True)


def remove() -> None:
    from monitor.waveforms import archive, simulation

    archive.remove(simulation.NETWORK, [one.code for one in (*simulation.ELEMENTS, *simulation.STATIONS)])


register(Example(name="waveforms", order=40, load=load, remove=remove))
