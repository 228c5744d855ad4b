from monitor.events.models import Pick
from monitor.examples.registry import Example, register
from monitor.stations.models import Station
from monitor.waveforms import archive


def remove() -> None:
    """What the replay's demonstration left besides its events and stations."""
    from locator.synthetic.scenes.endless import CODE

    codes = list(Station.objects.filter(example=True, network__code=CODE).values_list("code", flat=True))
    archive.remove(CODE, codes)
    Pick.objects.filter(event=None, network=CODE, station__in=codes).delete()


# The demonstration is played on request, so there is nothing to load.
register(Example(name="replayed network", order=80, load=lambda: None, remove=remove))
