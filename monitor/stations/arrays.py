"""Finding and writing arrays."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet

from locator.geodesy import from_vector, to_vector
from monitor.stations import checks, store
from monitor.stations.errors import Refused
from monitor.stations.models import Array, Revision, Station
from monitor.stations.records import EpochRecord, StationRecord

MAX_MATCHES = 500


def find_array(code: str) -> Array | None:
    return Array.objects.select_related("station__network").filter(station__code__iexact=code).first()


def arrays_with(station: Station) -> QuerySet[Array]:
    """The arrays of which a station is an element or the middle."""
    return Array.objects.filter(Q(station=station) | Q(elements=station)).select_related("station").distinct()


def station_named(label: str) -> Station:
    """The one station that ``STA`` or ``NET.STA`` names; ``.STA`` is the one without a network."""
    network, dot, code = label.strip().rpartition(".")
    stations = Station.objects.select_related("network").filter(code__iexact=code)
    matches = list(stations.filter(network__code__iexact=network) if dot else stations)
    # A registry's entry and a network's of one code are one site, and the network's has the channels.
    matches = [station for station in matches if station.network.code] or matches
    if not matches:
        raise Refused([f"There is no station {label}. Add or import it first."])
    if len(matches) > 1:
        raise Refused(
            [f"{label} may be {' or '.join(station.label for station in matches)}. Give its network."]
        )
    return matches[0]


def _stations_matching(label: str, array_code: str) -> list[Station]:
    """Those of a label in which ``*`` stands for any letters and ``?`` for one, less the array itself."""
    if not set(label) & set("*?"):
        return [station_named(label)]
    network, dot, code = label.strip().rpartition(".")
    listed = Station.objects.select_related("network").filter(code__istartswith=re.split(r"[*?]", code)[0])
    found = [
        station
        for station in listed.exclude(code__iexact=array_code.rpartition(".")[2]).order_by("code")
        if fnmatchcase(station.code.upper(), code.upper())
        and (not dot or fnmatchcase(station.network.code.upper(), network.upper()))
    ]
    if not 0 < len(found) <= MAX_MATCHES:
        raise Refused([f"{label} matches {len(found):,} stations, and must match from 1 to {MAX_MATCHES}."])
    if dot:
        return found
    return [station_named(name) for name in dict.fromkeys(station.code for station in found)]


@transaction.atomic
def ensure_array(
    code: str, elements: Iterable[str], *, name: str = "", user: Any = None, example: bool = False
) -> Array:
    """The array of this code with at least these elements, made if there is none."""
    store.lock()
    array = find_array(code)
    labels = [*(_snapshot(array)["elements"] if array else ()), *elements]
    pk = array.pk if array else None
    return save_array(pk, code, labels, user, name=name or (array.name if array else ""), example=example)


@transaction.atomic
def save_array(
    array_id: int | None,
    code: str,
    elements: Iterable[str],
    user: Any,
    *,
    name: str = "",
    comment: str = "",
    example: bool = False,
) -> Array:
    """Add or change an array. If no station has its code, one is added at the middle of the elements."""
    store.lock()
    members = list(
        dict.fromkeys(station for label in elements for station in _stations_matching(label, code))
    )
    array = Array.objects.filter(pk=array_id or 0).first()
    before = array and _snapshot(array)
    bare_code = code.rpartition(".")[2]
    if (namesake := find_array(bare_code)) and namesake != array:
        raise Refused([f"The array {namesake} exists already."])
    if array is None or code.upper() not in (array.code.upper(), array.station.label.upper()):
        known = Station.objects.filter(code__iexact=bare_code).exists()
        array = array or Array(pk=array_id)
        array.station = station_named(code) if known else _add_reference(code, members, name, user, example)
    array.name = name
    array.save()
    array.elements.set(members)
    _log(array, user, comment, before, _snapshot(array))
    return array


@transaction.atomic
def delete_array(array: Array, user: Any) -> None:
    """Delete the grouping. Its stations stay."""
    _log(array, user, "", _snapshot(array), None)
    array.delete()


def restore_array(revision: Revision, user: Any, comment: str) -> Array:
    values: Any = revision.before
    return save_array(
        revision.object_id, values["code"], values["elements"], user, name=values["name"], comment=comment
    )


def _add_reference(label: str, members: Sequence[Station], name: str, user: Any, example: bool) -> Station:
    if not members:
        raise Refused(
            [f"There is no station {label}. Name the array's elements, and one is added at their middle."]
        )
    network, dot, code = label.rpartition(".")
    latitudes, longitudes, elevations_m = np.array(
        [(s.latitude, s.longitude, s.elevation_m) for s in members]
    ).T
    latitude, longitude = from_vector(to_vector(latitudes, longitudes).mean(axis=0))
    epoch = EpochRecord(
        latitude=round(float(latitude), 6),
        longitude=round(float(longitude), 6),
        elevation_m=round(float(elevations_m.mean()), 1),
        name=name,
    )
    record = StationRecord(network=network if dot else members[0].network.code, code=code, epochs=(epoch,))
    if faults := checks.station_faults(record):
        raise Refused(faults)
    return store.write(
        [store.StationChange(None, None, record)], user, "The middle of an array", example=example
    )[0]


def _snapshot(array: Array) -> dict[str, Any]:
    elements = [station.full_label for station in array.elements.select_related("network")]
    return {"code": array.station.full_label, "name": array.name, "elements": elements}


def _log(array: Array, user: Any, comment: str, before: Any, after: Any) -> None:
    if before != after:
        values = {"comment": comment, "changes": _describe(before, after), "before": before, "after": after}
        store.revision(Revision.Kind.ARRAY, array.pk, array.code, user, **values).save()


def _describe(before: Any, after: Any) -> list[str]:
    if before is None or after is None:
        return [f"Added, with {len(after['elements'])} elements" if after else "Deleted"]
    lines = [
        f"{key.title()} “{before[key]}” → “{after[key]}”"
        for key in ("code", "name")
        if before[key] != after[key]
    ]
    for verb, having, lacking in (("Added", after, before), ("Removed", before, after)):
        if labels := [label.lstrip(".") for label in having["elements"] if label not in lacking["elements"]]:
            lines.append(f"{verb} {', '.join(labels)}")
    return lines
