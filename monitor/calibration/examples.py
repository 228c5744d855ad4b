"""The examples: TXAR's table in Tibuleac, Herrin and Golden (1995), and synthetic known sources."""

import csv
from datetime import UTC, datetime
from pathlib import Path

from django.db import transaction

from locator.geodesy import KM_PER_DEG
from locator.model import ArrayReading, Station
from locator.traveltime import load_model
from monitor.calibration.models import ReadingTable, Version
from monitor.calibration.services import references
from monitor.events.models import Origin
from monitor.examples.registry import Example, register
from monitor.stations.services import import_stations

# A code of its own keeps what the example teaches away from a user's TXAR.
TXAR = Station(
    network="EX",
    code="TXAR95",
    name="TXAR, Lajitas, as it read in 1994–95",
    latitude=29.334,
    longitude=-103.667,
    elevation_m=1013.0,
)
# So many of the synthetic events teach station terms, from their true sources.
KNOWN_SOURCES = 30
SIMULATION = "simulation"
TABLE_NAME = "Tibuleac, Herrin and Golden (1995)"


def txar_readings() -> list[ArrayReading]:
    """The paper gives distance and depth, from which ak135 predicts the first arrival's slowness."""
    model = load_model("ak135")
    lines = Path(__file__).with_name("txar_1995.csv").read_text(encoding="utf-8").splitlines()
    return [
        ArrayReading(
            array=TXAR.label,
            event=row["event"],
            time=datetime.fromisoformat(row["date"]).replace(tzinfo=UTC),
            phase=row["phase"],
            predicted_backazimuth=float(row["predicted_backazimuth"]),
            backazimuth=float(row["backazimuth"]),
            predicted_slowness_s_deg=float(
                model.slowness("P", float(row["distance_km"]) / KM_PER_DEG, float(row["depth_km"]))
            ),
            slowness_s_deg=KM_PER_DEG / float(row["velocity_km_s"]),
        )
        for row in csv.DictReader(line for line in lines if not line.startswith("#"))
    ]


def load() -> None:
    readings = txar_readings()
    with transaction.atomic():
        import_stations([TXAR], source=TABLE_NAME, example=True)
        if references.import_readings(readings, TABLE_NAME, example=True)[1]:
            for origin in Origin.objects.filter(event__example=True, author=SIMULATION).order_by("time")[
                :KNOWN_SOURCES
            ]:
                references.mark_reference(origin.event, origin, SIMULATION)
            references.queue_update(at_once=True)


@transaction.atomic
def remove() -> None:
    ReadingTable.objects.filter(example=True).delete()
    Version.objects.filter(example=True).delete()


register(Example(name="txar", order=50, load=load, remove=remove))
