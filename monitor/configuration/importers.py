"""The importers for velocity models and for another site's profiles."""

from typing import Any

from locator.formats import read_layered_model, read_mantle_model, read_profiles
from locator.profile import Profiles
from monitor.accounts.roles import Role
from monitor.imports.registry import Importer, ImportFile, register
from monitor.jobs.runner import Run
from monitor.profiles import queries, services
from monitor.text import count


def check_model(source: ImportFile) -> str:
    layers = read_layered_model(source.path, **source.read_options)
    return f"a velocity model of {count(len(layers.tops_km), 'layer')}"


def store_model(source: ImportFile, run: Run) -> dict[str, Any]:
    row, added = services.import_model(read_layered_model(source.path, **source.read_options), source.author)
    return {"summary": queries.use_of(row.value), "added": int(added), "unchanged": int(not added)}


def check_mantle(source: ImportFile) -> str:
    return read_mantle_model(source.path, **source.read_options).describe()


def store_mantle(source: ImportFile, run: Run) -> dict[str, Any]:
    row, added = services.add_mantle(source.path.read_bytes(), source.name, source.author)
    summary = f"the mantle model {row} is kept; choose it in a profile to use it"
    return {"summary": summary, "added": int(added), "unchanged": int(not added)}


def check_profiles(source: ImportFile) -> str:
    return f"the profiles {', '.join(profile.name for profile in _read(source).all)}"


def store_profiles(source: ImportFile, run: Run) -> dict[str, Any]:
    versions = services.take_profiles(_read(source), source.author, f"Imported from {source.name}.")
    summary = f"{count(len(versions), 'profile')} changed; stored events stay where they are"
    return {"summary": summary, "added": len(versions)}


def _read(source: ImportFile) -> Profiles:
    return read_profiles(source.path, model_files=False, **source.read_options)


register(
    Importer(kind="mantle_model", order=10, role=Role.ADMIN, check=check_mantle, store=store_mantle),
    Importer(kind="profiles", order=11, role=Role.ADMIN, check=check_profiles, store=store_profiles),
    Importer(kind="layered_model", order=12, role=Role.ADMIN, check=check_model, store=store_model),
)
