from monitor.events.models import Event
from monitor.events.services import delete_events
from monitor.examples.registry import examples
from monitor.stations import services as stations
from monitor.stations.models import Station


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
