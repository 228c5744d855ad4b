"""Every change to the settings. None of them relocates anything."""

import re
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import Max

from locator.errors import InputError
from locator.formats import read_mantle_model
from locator.model import MODEL_NAMES, LayeredModel
from locator.profile import Profile, Profiles
from locator.profile.plain import MAX_NAME_LENGTH, layers_to_json, profile_from_json, profile_to_json
from locator.traveltime import model_key
from monitor import bulk
from monitor.accounts.services import audit
from monitor.errors import ConflictError
from monitor.profiles import models, queries, signals

LOCK = "profiles"


@transaction.atomic
def update_site(user: Any, **values: Any) -> models.Site:
    bulk.lock(LOCK)
    site = queries.site()
    for name, value in values.items():
        setattr(site, name, value)
    site.save()
    audit(user, f"Set the site's {', '.join(f'{name} to {value!r}' for name, value in values.items())}.")
    return site


@transaction.atomic
def import_model(layers: LayeredModel, author: str) -> tuple[models.VelocityModel, bool]:
    """Keep a model, and put it to use if it is the first of a site that has chosen none."""
    row, added = add_model(layers, author)
    if added:
        signals.model_added.send(models.VelocityModel)
    return row, added


@transaction.atomic
def add_model(layers: LayeredModel, author: str) -> tuple[models.VelocityModel, bool]:
    """Keep a model, unless the site has these layers; says which. A name that is taken gets a number."""
    if fault := layers.fault():
        raise InputError(fault[1], layers.name)
    bulk.lock(LOCK)
    key = model_key(layers)
    if known := models.VelocityModel.objects.filter(key=key).first():
        return known, False
    taken = {*models.VelocityModel.objects.values_list("name", flat=True), *MODEL_NAMES}
    others = queries.model_choices().items()
    taken |= {
        name for name, model in others if not isinstance(model, LayeredModel) or model_key(model) != key
    }
    stem = " ".join(layers.name.split())[: MAX_NAME_LENGTH - 6] or "model"
    names = (stem if number == 1 else f"{stem} ({number})" for number in range(1, len(taken) + 2))
    name = next(name for name in names if name not in taken and name.lower() not in MODEL_NAMES)
    content = layers_to_json(replace(layers, name=name))
    return models.VelocityModel.objects.create(name=name, key=key, layers=content, author=author), True


def add_mantle(content: bytes, name: str, author: str) -> tuple[models.MantleModel, bool]:
    """Keep a 3-D model's file, unless the site has its grid; says which. A taken name gets a number."""
    mantle = read_mantle_model(content, name=name)
    # An exported profile names the model as a file beside it.
    stem = (
        re.sub(r"[^\w.+-]+", "_", mantle.name.split(".nc")[0]).strip("._")[: MAX_NAME_LENGTH - 10] or "mantle"
    )
    with transaction.atomic():
        bulk.lock(LOCK)
        if known := models.MantleModel.objects.defer("content").filter(key=mantle.key).first():
            return known, False
        taken = set(queries.mantle_names())
        names = (
            f"{stem}.nc" if number == 1 else f"{stem}-{number}.nc" for number in range(1, len(taken) + 2)
        )
        row = models.MantleModel.objects.create(
            name=next(each for each in names if each not in taken),
            key=mantle.key,
            description=mantle.describe(),
            content=content,
            author=author,
        )
    return row, True


@transaction.atomic
def save_profile(
    row: models.Profile | None, profile: Profile, author: str, *, note: str = "", after: int | None = None
) -> models.ProfileVersion:
    """Make ``profile`` the current version of ``row``, or of a new regional profile.

    Given ``after``, the number of the latest version that its author saw, this raises
    :class:`ConflictError` if someone has saved another since. Saving what is current adds nothing.
    """
    bulk.lock(LOCK)
    if row is None:
        row = models.Profile.objects.create()
    else:
        row = default_row() if row.is_default else models.Profile.objects.get(pk=row.pk)
    saved = row.versions.exclude(author=models.ENVIRONMENT).first()
    if after is not None and saved and saved.number > after:
        raise ConflictError(f"{saved.author} has changed this profile since you opened it; open it again")
    profile = _checked(row, profile, author)
    if row.current and row.current.digest == queries.digest_of(profile):
        return row.current
    row.current = _add_version(row, profile, author, note)
    row.save()
    return row.current


def revert(version: models.ProfileVersion, author: str) -> models.ProfileVersion:
    """Make an earlier version current again, as a new one."""
    return save_profile(version.profile, version.value, author, note=f"As version {version.number}.")


@transaction.atomic
def retire(row: models.Profile, user: Any) -> None:
    """Take a regional profile out of use, or have the default follow the environment. Its versions stay."""
    bulk.lock(LOCK)
    if models.Profile.objects.filter(pk=row.pk, current__isnull=False).update(current=None):
        audit(user, f"Took the profile {row} out of use.")


@transaction.atomic
def take_profiles(profiles: Profiles, author: str, note: str) -> list[models.ProfileVersion]:
    """Save another site's profiles, each over the one of its name; returns the versions that are new."""
    bulk.lock(LOCK)
    latest = models.ProfileVersion.objects.aggregate(latest=Max("pk"))["latest"] or 0
    if profiles.default != queries.current_profiles().default:
        save_profile(default_row(), profiles.default, author, note=note)
    rows = {str(row): row for row in models.Profile.objects.filter(is_default=False).order_by("current")}
    for profile in profiles.regional:
        save_profile(rows.get(profile.name), profile, author, note=note)
    if profiles.agency and not queries.agency():
        update_site(None, agency=profiles.agency)
    return list(models.ProfileVersion.objects.filter(pk__gt=latest).order_by("pk"))


@transaction.atomic
def default_row() -> models.Profile:
    bulk.lock(LOCK)
    return models.Profile.objects.get_or_create(is_default=True)[0]


def version_of(profile: Profile) -> models.ProfileVersion:
    """The version that a result records. The environment's default gets one when it is first used."""
    known = models.ProfileVersion.objects.filter(digest=queries.digest_of(profile)).order_by("-pk")
    if version := known.first():
        return version
    with transaction.atomic():
        row = default_row()
        return known.first() or _add_version(row, profile, models.ENVIRONMENT, "")


def _checked(row: models.Profile, profile: Profile, author: str) -> Profile:
    """The profile as it will read back, with its layers among the site's models."""
    if row.is_default and profile.region:
        raise InputError("the default profile serves the rest of the Earth, and has no region")
    if not row.is_default and not profile.region:
        raise InputError("a regional profile needs a region")
    others = models.Profile.objects.exclude(pk=row.pk).filter(current__content__name=profile.name)
    if others.exists():
        raise InputError(f"another profile is named {profile.name!r}")
    queries.mantle_named(profile.mantle)
    if isinstance(profile.model, LayeredModel):
        profile = replace(profile, model=add_model(profile.model, author)[0].value)
    elif profile.model not in (*MODEL_NAMES, queries.environment_profile().model):
        # A path that a user typed is never opened.
        profile = replace(profile, model=queries.model_named(str(profile.model)))
    return profile_from_json(profile_to_json(profile))


def _add_version(row: models.Profile, profile: Profile, author: str, note: str) -> models.ProfileVersion:
    return models.ProfileVersion.objects.create(
        profile=row,
        number=(row.versions.aggregate(latest=Max("number"))["latest"] or 0) + 1,
        content=profile_to_json(profile),
        digest=queries.digest_of(profile),
        author=author,
        note=note,
    )
