from monitor.alerts.models import Alert, Kind, Rule
from monitor.examples.registry import Example, register


def load() -> None:
    """A rule for the page alone. It takes only events of the last hour, such as replayed ones."""
    Rule.objects.get_or_create(
        example=True, defaults={"name": "Example: any new event", "kind": Kind.EVENT, "max_age_h": 1}
    )


def remove() -> None:
    """A rule that has been given an address has become the site's own."""
    rules = Rule.objects.filter(example=True, emails="", webhook_url="")
    Alert.objects.filter(rule__in=rules).delete()
    rules.delete()


register(Example(name="alert rule", order=90, load=load, remove=remove))
