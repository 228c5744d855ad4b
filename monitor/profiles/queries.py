"""The settings as they stand. They are read anew for each use, so a change needs no restart."""

import hashlib
import json
from functools import lru_cache
from pathlib import Path

from django.conf import settings

from locator.errors import InputError
from locator.formats import read_layered_model, read_mantle_model
from locator.mantle import MantleModel
from locator.model import MODEL_NAMES, LayeredModel
from locator.profile import PickerSettings, Profile, Profiles, SearchSettings
from locator.profile.plain import profile_from_json, profile_to_json
from locator.traveltime.loader import TAUP_SUFFIXES, model_key
from monitor.profiles import models

Model = str | Path | LayeredModel


def site() -> models.Site:
    return models.Site.objects.first() or models.Site()


def agency() -> str:
    return site().agency


def current_profiles() -> Profiles:
    """Without the agency, which only an export needs."""
    default, regional = None, []
    rows = models.Profile.objects.filter(current__isnull=False).values_list("is_default", "current__content")
    for is_default, content in rows:
        profile = _parsed(json.dumps(content))
        if is_default:
            default = profile
        else:
            regional.append(profile)
    return Profiles(default=default or environment_profile(), regional=tuple(regional))


def environment_profile() -> Profile:
    """The default profile, until an admin saves another."""
    return Profile(
        model=_environment_model(),
        search=SearchSettings(seismicity_prior=settings.LOCATOR_SEISMICITY_PRIOR),
        picker=PickerSettings(enabled=settings.WAVEFORM_DETECTION, **settings.PICKER),
    )


def has_chosen_a_model() -> bool:
    """Whether the site has ever had a profile of its own, or the environment names a model."""
    chosen = models.ProfileVersion.objects.exclude(author=models.ENVIRONMENT)
    return str(settings.LOCATOR_MODEL) != Profile().model or chosen.exists()


def waiting_model() -> models.VelocityModel | None:
    """The first model of a site that has chosen none. It is put to use once the network's place is known."""
    first = models.VelocityModel.objects.order_by("pk").first()
    return first if first and not has_chosen_a_model() else None


def use_of(model: Model) -> str:
    """What the site does with a model, to tell whoever added it."""
    name = model_name(model)
    users = [profile for profile in current_profiles().all if profile.model == model]
    if users:
        places = [f"the region of the profile “{each.name}”" if each.region else "general" for each in users]
        return f"the model “{name}” locates new events in {' and '.join(places)}"
    if (waiting := waiting_model()) and waiting.value == model:
        return f"the model “{name}” will be used as soon as stations or picks show where the local network is"
    return f"the model “{name}” is kept, but no profile uses it; choose it on the settings page"


def value_of(row: models.Profile) -> Profile:
    """A profile as it stands, or as it last stood if it is retired."""
    if row.current:
        return row.current.value
    return environment_profile() if row.is_default else row.versions.all()[0].value


def model_name(model: Model) -> str:
    """The name that origins carry."""
    if isinstance(model, LayeredModel):
        return model.name
    return str(model).lower() if str(model).lower() in MODEL_NAMES else Path(model).stem


def model_choices() -> dict[str, Model]:
    """By name: the profiles' models, the site's others, and the standard ones. No other may be asked for."""
    found: list[Model] = [profile.model for profile in current_profiles().all]
    found += [row.value for row in models.VelocityModel.objects.all()]
    choices: dict[str, Model] = {}
    for model in (*found, *MODEL_NAMES):
        choices.setdefault(model_name(model), model)
    return choices


def model_named(name: str) -> Model:
    """One of :func:`model_choices`. The environment's file also answers to its path."""
    if name == str(settings.LOCATOR_MODEL):
        return _environment_model()
    choices = model_choices()
    if name not in choices:
        raise InputError(f"there is no model {name!r:.40}; choose one of {', '.join(choices)}")
    return choices[name]


def mantle_names() -> list[str]:
    return list(models.MantleModel.objects.values_list("name", flat=True))


def mantle_named(name: str | Path | None) -> MantleModel | None:
    """One of the site's 3-D models. A name is never taken for a path."""
    if name is None:
        return None
    key = models.MantleModel.objects.filter(name=str(name)).values_list("key", flat=True).first()
    if key is None:
        raise InputError(
            f"this site has no mantle model {str(name)!r:.80}; add it on the settings page first"
        )
    return _mantle(key)


def digest_of(profile: Profile) -> str:
    content = json.dumps([profile_to_json(profile), model_key(profile.model)], sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()


def _environment_model() -> Model:
    """A file of layers is read, so that a version holds them and an edit of the file makes a new one."""
    name = str(settings.LOCATOR_MODEL)
    path = Path(name)
    if name.lower() in MODEL_NAMES or path.suffix in TAUP_SUFFIXES or not path.is_file():
        return name
    return _layers(path, path.read_bytes())


@lru_cache(maxsize=1)
def _layers(path: Path, content: bytes) -> LayeredModel:
    return read_layered_model(path)


@lru_cache(maxsize=2)
def _mantle(key: str) -> MantleModel:
    row = models.MantleModel.objects.get(key=key)
    return read_mantle_model(bytes(row.content), name=row.name)


@lru_cache(maxsize=256)
def _parsed(content: str) -> Profile:
    return profile_from_json(json.loads(content))
