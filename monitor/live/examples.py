from monitor.events.models import Pick
from monitor.examples.registry import Example, register
from monitor.live.demonstration import NETWORK
from monitor.stations.models import Station
from monitor.waveforms import archive


def remove() -> None:
    """What the replay's demonstration left besides its events and stations."""
    codes = list(Station.objects.filter(example=True, network__code=NETWORK).values_list("code", flat=True))
    archive.remove(NETWORK, codes)
    Pick.objects.filter(event=None, network=NETWORK, station__in=codes).delete()


# The demonstration is played on request, so there is nothing to load.
register(Example(name="replayed network", order=80, load=lambda: None, remove=remove))
