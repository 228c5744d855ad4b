"""Differential times from a user's files, and ours for other programs."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from locator.formats.decisions import FULL_WEIGHT_S
from locator.formats.differential_times import DifferentialTime
from locator.inventory import Inventory
from locator.relocation.correlation import FULL_WEIGHT_S as CORRELATED_S
from locator.relocation.pairs import Differences
from locator.relocation.survey import WAVES, Survey

_MIN_WEIGHT = 1e-3


def with_given(
    survey: Survey,
    inventory: Inventory,
    times: Sequence[DifferentialTime],
    origin_times: Mapping[str, datetime],
    warn: Callable[[str], object],
) -> tuple[Survey, Differences]:
    """The survey with the rays that only these times know, and the times on it.

    ``origin_times`` are those that the files count from. A pair without both is taken up to a constant.
    """
    events = {start.event: number for number, start in enumerate(survey.starts)}
    later_s = [
        (origin_times[start.event] - start.origin.time).total_seconds()
        if start.event in origin_times
        else None
        for start in survey.starts
    ]
    sensors = {sensor: number for number, sensor in enumerate(survey.sensors)}
    keys = zip(survey.event.tolist(), survey.sensor.tolist(), survey.wave.tolist(), strict=True)
    rays = {
        (event, survey.sensors[sensor].label, wave): row for row, (event, sensor, wave) in enumerate(keys)
    }
    added: list[tuple[int, int, int]] = []
    found: dict[tuple[int, str, str, str], int] = {}

    def ray(event: int, time: DifferentialTime) -> int:
        if (key := (event, time.network, time.station, time.wave)) not in found:
            station = inventory.get(time.station, survey.starts[event].origin.time, time.network)
            wave = WAVES.index(time.wave)
            if station and (event, station.label, wave) not in rays:
                rays[event, station.label, wave] = len(survey) + len(added)
                added.append((event, sensors.setdefault(station, len(sensors)), wave))
            found[key] = rays[event, station.label, wave] if station else -1
        return found[key]

    rows, lost = [], Counter[str]()
    for time in times:
        i, j = events.get(time.first), events.get(time.second)
        if i is None or j is None:
            lost[
                f"events that are not among those located, such as {time.first if i is None else time.second}"
            ] += 1
        elif min(ends := (ray(i, time), ray(j, time))) < 0:
            lost[f"unknown stations, such as {time.station}"] += 1
        else:
            first_s, second_s = later_s[i], later_s[j]
            sigma_s = (CORRELATED_S if time.correlated else 2**0.5 * FULL_WEIGHT_S) / max(
                time.weight, _MIN_WEIGHT
            )
            loose = time.unknown or first_s is None or second_s is None
            rows.append(
                (*ends, time.time_s + (first_s or 0.0) - (second_s or 0.0), sigma_s, time.correlated, loose)
            )
    _report(lost, len(times), warn)
    differences = Differences.of(rows)
    if differences.loose.any():
        warn(
            f"{differences.loose.sum():,} differential times count from origin times that are not known,"
            " so only their changes from station to station are used; give the origins that they count from"
        )
    event, sensor, wave = np.array(added, dtype=np.int64).reshape(-1, 3).T
    none = np.full(len(added), np.nan)
    more = {"event": event, "sensor": sensor, "wave": wave, "pick": np.full(len(added), -1)}
    columns: dict[str, Any] = {
        name: np.append(getattr(survey, name), values)
        for name, values in (more | {"time_s": none, "stated_s": none}).items()
    }
    order = np.argsort(columns["event"], kind="stable")
    place = np.argsort(order)
    whole = replace(survey, sensors=tuple(sensors), **columns).rays(order)
    return whole, replace(differences, first=place[differences.first], second=place[differences.second])


def as_times(
    survey: Survey, differences: Differences, origin_times: Mapping[str, datetime]
) -> Iterator[DifferentialTime]:
    """Correlated times, counted from ``origin_times``."""
    later_s = [(origin_times[start.event] - start.origin.time).total_seconds() for start in survey.starts]
    rows = differences.rows(differences.correlated)
    columns = (rows.first, rows.second, rows.time_s, rows.sigma_s, rows.loose)
    for first, second, time_s, sigma_s, loose in zip(*(each.tolist() for each in columns), strict=True):
        i, j, station = survey.event[first], survey.event[second], survey.sensors[survey.sensor[first]]
        yield DifferentialTime(
            survey.starts[i].event,
            survey.starts[j].event,
            station.network,
            station.code,
            WAVES[survey.wave[first]],
            time_s - later_s[i] + later_s[j],
            min(CORRELATED_S / sigma_s, 1.0),
            True,
            loose,
        )


def _report(lost: Counter[str], total: int, warn: Callable[[str], object]) -> None:
    """One warning for each cause, with its commonest example."""
    by_cause: dict[str, list[str]] = {}
    for text, _ in lost.most_common():
        by_cause.setdefault(text.partition(", such as")[0], []).append(text)
    for texts in by_cause.values():
        warn(f"{sum(lost[text] for text in texts):,} of {total:,} differential times are of {texts[0]}")
