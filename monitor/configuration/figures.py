"""What the settings pages draw: a model's layers, the profiles' regions, and how two versions differ."""

from collections.abc import Iterable, Iterator
from typing import Any

from locator.features import collection, feature
from locator.profile import Profile, Region
from locator.profile.profiles import GROUPS
from monitor.configuration import typed
from monitor.profiles import models
from monitor.profiles.queries import model_name

Json = dict[str, Any]

_TONES = 6


def region_feature(region: Region, **style: Any) -> Json:
    return feature({"type": "Polygon", "coordinates": [region.outline()]}, {"tone": "accent"} | style)


def regions(rows: Iterable[models.Profile]) -> Json:
    drawn = [(row, region) for row in rows if row.current and (region := row.current.value.region)]
    styles = [{"label": str(row), "tone": str(index % _TONES + 1)} for index, (row, _) in enumerate(drawn)]
    features = [
        region_feature(region, title=style["label"], tone=style["tone"], url=row.get_absolute_url())
        for (row, region), style in zip(drawn, styles, strict=True)
    ]
    return collection(features) | {"legend": styles}


def differences(before: Profile, after: Profile) -> list[str]:
    old, new = dict(_described(before)), dict(_described(after))
    changes = [f"{label}: {old[label]} → {value}" for label, value in new.items() if value != old[label]]
    return changes + ["Region redrawn"] * bool(before.region and before.region != after.region)


def _described(profile: Profile) -> Iterator[tuple[str, str]]:
    yield "Name", profile.name
    yield "Model", model_name(profile.model)
    yield "3-D mantle", str(profile.mantle or "none")
    for key, group in GROUPS.items():
        for name, declared in group.settings().items():
            yield declared.label, _shown(getattr(getattr(profile, key), name))
    yield "Where the picker differs", typed.overrides_text(profile).replace("\n", "; ") or "nowhere"


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return (
        "automatic" if value is None else f"{value:g}" if isinstance(value, float) else str(value) or "none"
    )
