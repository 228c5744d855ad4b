"""Observing references that lie in the regions of several profiles."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from locator.calibration.learner import Readings
from locator.calibration.references import Reference, observe
from locator.inventory import Inventory
from locator.profile import Profiles
from locator.traveltime import EarthModel, load_model


def observe_by_profile(
    references: Iterable[Reference],
    inventory: Inventory,
    profiles: Profiles,
    warn: Callable[[str], object] = lambda _: None,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> tuple[Readings, EarthModel]:
    """Each reference's readings under the profile of its place, and the model that the times are against.

    A calibration's station corrections belong to one model. That is the one whose profiles hold most of the
    references' picks, and times come from those references alone. Arrays and magnitudes come from all.
    """
    models: dict[int, EarthModel] = {}
    groups: dict[str, list[Reference]] = defaultdict(list)
    for reference in references:
        profile = profiles.at(reference.origin.latitude, reference.origin.longitude)
        if id(profile) not in models:
            models[id(profile)] = load_model(profile.model)
        groups[models[id(profile)].key].append(replace(reference, magnitude_settings=profile.magnitudes))
    if not groups:
        return Readings(), load_model(profiles.default.model)
    by_key = {model.key: model for model in models.values()}
    main = max(groups, key=lambda key: (sum(len(each.picks) for each in groups[key]), key))
    done, total = count(1), sum(map(len, groups.values()))

    def reported(group: Sequence[Reference]) -> Iterator[Reference]:
        for reference in group:
            progress(next(done), total)
            yield reference

    seen = {key: observe(reported(group), inventory, by_key[key], warn) for key, group in groups.items()}
    if others := total - len(groups[main]):
        warn(
            f"Station corrections are for {by_key[main].name}. {others:,} of {total:,} references lie "
            "where another model is used, and train only the array and magnitude corrections."
        )
    readings = Readings(
        arrays=[reading for part in seen.values() for reading in part.arrays],
        times=seen[main].times,
        layers=seen[main].layers,
        magnitudes=[reading for part in seen.values() for reading in part.magnitudes],
        polarities=[event for part in seen.values() for event in part.polarities],
    )
    return readings, by_key[main]
