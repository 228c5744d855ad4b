"""How far each feed's stations have come."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from monitor import bulk
from monitor.live.models import Feed, Reception
from monitor.stations.codes import Code


@transaction.atomic
def expect(feed: Feed, refused: Mapping[Code, str]) -> None:
    """List the stations that the feed names, so that one which never sends anything shows."""
    named = {(network, station) for network, station, *_ in feed.patterns}
    exact = {code for code in named if not set("*?") & set("".join(code))}
    rows = [Reception(feed=feed, network=code[0], station=code[1]) for code in exact | set(refused)]
    Reception.objects.bulk_create(rows, ignore_conflicts=True)
    feed.receptions.exclude(note="").update(note="")
    for (network, station), reason in refused.items():
        feed.receptions.filter(network=network, station=station).update(note=reason)


def note(feed: Feed, newest: Mapping[Code, datetime]) -> None:
    if not newest:
        return
    rows = feed.receptions.filter(station__in={station for _, station in newest})
    ids = {(network, station): pk for pk, network, station in rows.values_list("pk", "network", "station")}
    bulk.update(Reception, "newest", {ids[code]: time for code, time in newest.items() if code in ids})
    new = [
        Reception(feed=feed, network=n, station=s, newest=t)
        for (n, s), t in newest.items()
        if (n, s) not in ids
    ]
    Reception.objects.bulk_create(new, ignore_conflicts=True)


def newest_by_station(feed: Feed) -> dict[Code, datetime]:
    rows = feed.receptions.values_list("network", "station", "newest")
    return {(network, station): newest for network, station, newest in rows if newest}


def typical(times: Iterable[datetime]) -> datetime | None:
    """The median. One dead station does not make a feed late, nor one live station a dead feed well."""
    ordered = sorted(times)
    return ordered[len(ordered) // 2] if ordered else None


def of_running_feeds() -> QuerySet[Reception]:
    return Reception.objects.filter(feed__enabled=True).select_related("feed")
