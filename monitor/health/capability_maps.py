"""The network's capability as it is, and with a station added or some removed."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from statistics import median
from typing import Any

from django.db.models import Q
from django.utils import timezone

from locator.errors import InputError
from locator.health import Capability, Listener, map_capability
from locator.health.capability import NOMINAL_NOISE_NM, Area, area_around
from monitor.health.forms import POOLS
from monitor.health.summary import Period, summarise
from monitor.stations.filters import NO_NETWORK, in_use
from monitor.stations.models import Station
from monitor.text import words

MAX_STATIONS = 2000
ADDED = "new station"


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    """``before`` is without the change, if there is one. ``measured`` counts the stations of known noise."""

    pool: str
    listeners: tuple[Listener, ...]
    removed: tuple[Listener, ...]
    measured: int
    typical_noise_nm: float
    capability: Capability
    before: Capability | None


def plan(asked: Mapping[str, Any]) -> Plan:
    """``asked`` is a capability form's. Where it names no pool, the first with enough stations is taken."""
    needed, network = asked["needed"] or 4, asked["network"].upper()
    code = "" if network == NO_NETWORK else network
    health = [
        item
        for item in summarise(Period.ending())
        if not network or code == item.station.network.code.upper()
    ]
    listed = Station.objects.filter(Q(end=None) | Q(end__gt=timezone.now())).select_related("network")
    # The examples would help to detect nothing that a real network does.
    if not network and Station.objects.filter(example=False).exists():
        health, listed = [item for item in health if not item.station.example], listed.filter(example=False)
    pools: dict[str, Collection[Station]] = {
        "up": [item.station for item in health if item.state in ("up", "picks only")],
        "reporting": [item.station for item in health if item.state not in ("dormant", "closed")],
        "listed": list(
            (listed.filter(network__code__iexact=code) if network else listed)[: MAX_STATIONS + 1]
        ),
    }
    # Of a registry's thousands, the network is those that it has picks or channels of.
    if len(pools["listed"]) > MAX_STATIONS:
        used = listed.filter(in_use())
        pools["listed"] = (
            list((used.filter(network__code__iexact=code) if network else used)[: MAX_STATIONS + 1])
            or pools["listed"]
        )
    pool = asked["stations"] or next((name for name, _ in POOLS if len(pools[name]) >= needed), "listed")
    if len(pools[pool]) > MAX_STATIONS:
        raise InputError(f"there are over {MAX_STATIONS:,} such stations; name a network")
    noises_nm = {item.station.pk: item.noise_nm for item in health if item.noise_nm}
    typical_nm = median(noises_nm.values()) if noises_nm else NOMINAL_NOISE_NM
    present = tuple(
        Listener(
            label=s.label,
            latitude=s.latitude,
            longitude=s.longitude,
            noise_nm=noises_nm.get(s.pk, typical_nm),
        )
        for s in pools[pool]
    )
    removed = _named(present, asked["without"])
    added = []
    if asked["latitude"] is not None:
        place = {name: asked[name] for name in ("latitude", "longitude")}
        added.append(Listener(label=ADDED, noise_nm=asked["noise_nm"] or typical_nm, **place))
    listeners = (*(item for item in present if item not in removed), *added)
    if len(listeners) < needed:
        raise InputError(
            f"an event needs {needed} stations, but there are only {len(listeners)} {dict(POOLS)[pool]}"
        )
    area = area_around([*present, *added])
    comparable = listeners != present and len(present) >= needed
    return Plan(
        pool=pool,
        listeners=listeners,
        removed=removed,
        measured=sum(station.pk in noises_nm for station in pools[pool]),
        typical_noise_nm=typical_nm,
        capability=_capability(listeners, area, needed, asked["magnitude"]),
        before=_capability(present, area, needed, asked["magnitude"]) if comparable else None,
    )


def _named(listeners: tuple[Listener, ...], text: str) -> tuple[Listener, ...]:
    found: list[Listener] = []
    for name in words(text.upper()):
        matches = [
            item for item in listeners if name in (item.label.upper(), item.label.upper().split(".")[-1])
        ]
        if not matches:
            raise InputError(f"{name} is not among these stations")
        found += matches
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=16)
def _capability(
    listeners: tuple[Listener, ...], area: Area, needed: int, magnitude: float | None
) -> Capability:
    return map_capability(listeners, area=area, stations_needed=needed, magnitude=magnitude)
