"""A synthetic deep earthquake whose P times leave its depth open, and whose records hold the echoes."""

from datetime import UTC, datetime, timedelta

from locator import model
from monitor.events.models import Event
from monitor.events.services.ingest import store_events
from monitor.examples.registry import Example, register
from monitor.stations.services import import_stations

NAME = "synthetic-echoes"
SOURCE = model.Origin(
    time=datetime(2020, 1, 1, 12, tzinfo=UTC), latitude=-20.5, longitude=-69.0, depth_km=110.0
)
STATION_COUNT = 8


def load() -> None:
    import numpy as np

    from locator.synthetic import source_records
    from locator.waveforms import to_trace
    from monitor.waveforms import archive

    if Event.objects.filter(example=True, public_id=NAME).exists():
        return
    records = source_records.teleseism(
        np.random.default_rng(1966), SOURCE, count=STATION_COUNT, distances_deg=(32, 60)
    )
    import_stations([record.sensor.station for record in records if record.sensor], example=True)
    archive.store(map(to_trace, records), scan=False)
    lead = timedelta(seconds=source_records.LEAD_S)
    event = model.Event(
        id=NAME,
        picks=tuple(
            model.Pick(station=r.station, network=r.network, phase="P", time=r.start + lead) for r in records
        ),
        description="A synthetic earthquake 110 km deep. Its P times cannot tell that; the Depth panel can.",
    )
    store_events([event], source="a simulation", example=True, synthetic=True)


def remove() -> None:
    from locator.synthetic import source_records
    from monitor.waveforms import archive

    archive.remove(source_records.NETWORK, map(source_records.teleseismic_code, range(STATION_COUNT)))


register(Example(name="echoes", order=45, load=load, remove=remove))
