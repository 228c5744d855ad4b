from django.utils import timezone

from monitor.examples.registry import Example, register
from monitor.health.services import queue_period

# The example network's history; its rows go when its stations do.
register(Example(name="health", order=95, load=lambda: queue_period(timezone.now().date())))
