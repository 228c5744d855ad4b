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
    from locator.synthetic.scenes import recorded
    from locator.synthetic.sources import arrival_time
    from monitor.examples.services import install_network
    from monitor.waveforms import archive, queries

    if Event.objects.filter(example=True, public_id=EARTHQUAKE).exists():
        return
    install_network(recorded.NETWORK)
    now, array = timezone.now().replace(microsecond=0), recorded.ARRAY
    latitude, longitude = recorded.CENTRE
    quake = model.Origin(time=now - timedelta(hours=1), latitude=latitude, longitude=longitude, depth_km=9.0)
    latitude, longitude = map(float, destination(array.latitude, array.longitude, 0.3, 140.0))
    blast = model.Origin(time=now - timedelta(hours=5), latitude=latitude, longitude=longitude, depth_km=0.0)
    archive.store(recorded.traces(quake, 3.6), scan=False)
    archive.store(recorded.traces(blast, 1.6, sound=True), scan=False)

    picks = [recorded.pick(quake, station, "P") for station in (*recorded.STATIONS[:4], array)]
    picks += [recorded.pick(quake, station, "S") for station in recorded.STATIONS[:2]]
    onset = arrival_time(blast, array, "P")
    margin = timedelta(seconds=recorded.BEFORE_S)
    records, _ = queries.records([one.code for one in recorded.ELEMENTS], onset - margin, onset + margin)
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
                direction.applied_to(recorded.pick(blast, array, "P")),
                recorded.pick(blast, array, "S"),
            ),
            description="A synthetic blast, located by one array. Its infrasound comes 90 s after its P.",
        ),
    ]
    store_events(events, source="a simulation", example=True, synthetic=True)


def remove() -> None:
    from locator.synthetic.scenes import recorded
    from monitor.waveforms import archive

    archive.remove(recorded.CODE, [one.code for one in (*recorded.ELEMENTS, *recorded.STATIONS)])


register(Example(name="waveforms", order=40, load=load, remove=remove))
