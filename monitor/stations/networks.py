"""Writing networks."""

from datetime import datetime
from typing import Any

from django.db import transaction

from locator.times import format_time
from monitor.stations import checks, store
from monitor.stations.differences import changed_fields, sentence
from monitor.stations.errors import Refused
from monitor.stations.models import Network, Revision
from monitor.text import count


@transaction.atomic
def save_network(network: Network, user: Any, comment: str = "") -> Network:
    store.lock()
    before = Network.objects.filter(pk=network.pk).first()
    if faults := network_faults(network):
        raise Refused(faults)
    changed = changed_fields(before, network) if before else ["added"]
    network.save()
    if changed:
        _log(network, user, comment, sentence(changed), before and _snapshot(before), _snapshot(network))
    return network


def network_faults(network: Network) -> list[str]:
    faults = [
        *checks.code_faults(network.code, "network", required=False),
        *checks.text_faults(network.description),
    ]
    if network.start and network.end and network.end <= network.start:
        faults.append(f"Network {network} must end after it starts.")
    if Network.objects.filter(code__iexact=network.code).exclude(pk=network.pk).exists():
        faults.append(f"Network {network} exists already.")
    elif (
        Network.objects.filter(pk=network.pk, stations__isnull=False)
        .exclude(code__iexact=network.code)
        .exists()
    ):
        faults.append(
            "Picks and waveforms name a network by its code, so one with stations keeps it. "
            "Move the stations to a new network instead."
        )
    return faults


@transaction.atomic
def delete_network(network: Network, user: Any) -> None:
    store.lock()
    if number := network.stations.count():
        raise Refused([f"Network {network} still has {count(number, 'station')}. Move or delete them first."])
    _log(network, user, "", "Deleted", _snapshot(network), None)
    network.delete()


def restore_network(revision: Revision, user: Any, comment: str) -> Network:
    values: Any = revision.before
    dates = {name: values[name] and datetime.fromisoformat(values[name]) for name in ("start", "end")}
    return save_network(Network(pk=revision.object_id, **values | dates), user, comment)


def _snapshot(network: Network) -> dict[str, Any]:
    return {
        "code": network.code,
        "description": network.description,
        "start": network.start and format_time(network.start),
        "end": network.end and format_time(network.end),
        "fragment_id": network.fragment_id,
    }


def _log(network: Network, user: Any, comment: str, change: str, before: Any, after: Any) -> None:
    values = {"comment": comment, "changes": [change], "before": before, "after": after}
    store.revision(Revision.Kind.NETWORK, network.pk, str(network), user, **values).save()
