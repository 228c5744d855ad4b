from typing import TYPE_CHECKING

from monitor.events.models import Event
from monitor.events.services import delete_events
from monitor.examples.registry import examples
from monitor.stations import services as stations
from monitor.stations.models import Station

if TYPE_CHECKING:
    from locator.synthetic.network import Network


def site_is_empty() -> bool:
    """Whether the site holds nothing of its user's own."""
    return not (
        Event.objects.filter(example=False).exists() or Station.objects.filter(example=False).exists()
    )


def has_examples() -> bool:
    return Event.objects.filter(example=True).exists()


def load_examples() -> None:
    for example in examples():
        example.load()


def remove_examples() -> int:
    """Remove every example, and return the number of events among them. What users added stays."""
    for example in reversed(examples()):
        if example.remove:
            example.remove()
    removed = delete_events(Event.objects.filter(example=True))
    stations.remove_examples()
    return removed


def install_network(network: "Network") -> None:
    """Add a synthetic network's stations, sensors and array, as examples."""
    stations.import_file(network.stationxml(), name=f"the synthetic network {network.code}", example=True)
    if network.array:
        elements = [element.label for element in network.elements]
        stations.ensure_array(network.array.label, elements, name="A synthetic array", example=True)
