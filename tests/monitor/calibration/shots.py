"""The synthetic network with known biases, as a site's catalogue."""

from monitor.events import services
from monitor.events.models import Event
from monitor.events.services.ingest import store_events
from monitor.stations.services import import_stations
from tests.locator.calibration.simulation import STATIONS, shots


def store_shots(count, *, locate=False, **options):
    """The stored events, oldest first. Each has its true origin, by the agency "truth"."""
    import_stations(STATIONS)
    stored = store_events(shots(count, **options), source="a simulation", synthetic=True, locate=locate)
    return list(Event.objects.filter(pk__in=stored.added).order_by("time"))


def review(event, status="confirmed"):
    with services.changing(event.pk, "ana", "commit") as edit:
        services.review(edit, status)
