"""Finding a model by name or file, and keeping its tables on disk."""

import hashlib
import logging
import os
import tempfile
import zipfile
from dataclasses import fields, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from locator.errors import InputError
from locator.folders import cache_dir
from locator.mantle import MantleModel
from locator.model import MODEL_NAMES, LayeredModel
from locator.traveltime.layered import build_from_layers
from locator.traveltime.mantle_paths import in_shells
from locator.traveltime.tables import EarthModel

TAUP_SUFFIXES = (".npz", ".nd", ".tvel")
# Raise this when the tables' layout or content changes, so that old caches are passed over.
CACHE_VERSION = 2

logger = logging.getLogger(__name__)


ModelChoice = str | Path | LayeredModel | EarthModel
MantleChoice = str | Path | MantleModel


def load_model(model: ModelChoice = "ak135", mantle: MantleChoice | None = None) -> EarthModel:
    """A model from a name in :data:`MODEL_NAMES`, a TauP file, a file of flat layers, or the layers.

    ``mantle`` adds a 3-D model of P speed, or its NetCDF file.
    """
    if mantle is not None:
        return _with_mantle(load_model(model), load_mantle(mantle))
    if isinstance(model, EarthModel):
        return model
    found = _find(model)
    if isinstance(found, LayeredModel):
        return _layered(found)
    if isinstance(found, Path):
        return _taup(found.stem, found.resolve(), _key(found))
    return _taup(found, found, found)


def load_mantle(mantle: MantleChoice) -> MantleModel:
    if isinstance(mantle, MantleModel):
        return mantle
    if not os.path.isfile(mantle):
        raise InputError(f"the mantle model {str(mantle)!r} is no file")
    state = os.stat(mantle)
    return _mantle_file(Path(mantle), (state.st_ino, state.st_size, state.st_mtime_ns))


def model_key(model: ModelChoice = "ak135") -> str:
    """What tells models apart: a standard one's name, or a hash of the content. It builds no tables.

    Layers keep their key when they are renamed or read from another format, and lose it when they are edited.
    """
    return model.key if isinstance(model, EarthModel) else _key(_find(model))


def _find(model: str | Path | LayeredModel) -> str | Path | LayeredModel:
    """A standard model's name, a TauP file, or layers."""
    if isinstance(model, LayeredModel):
        return model
    if str(model).lower() in MODEL_NAMES:
        return str(model).lower()
    path = Path(model)
    if not path.is_file():
        raise InputError(f"model {str(model)!r} is no file and none of {', '.join(MODEL_NAMES)}")
    if path.suffix in TAUP_SUFFIXES:
        return path
    from locator.formats import read_layered_model

    return read_layered_model(path)


def _key(model: str | Path | LayeredModel) -> str:
    """Calibrations store these keys, so the recipe must never change."""
    if isinstance(model, str):
        return model
    if isinstance(model, Path):
        content = model.read_bytes()
    else:
        values = (*model.tops_km, *model.vp_km_s, *model.vs_km_s, model.moho_km, model.conrad_km)
        content = " ".join("-" if value is None else f"{value + 0.0:.6f}" for value in values).encode()
    return hashlib.sha256(content).hexdigest()[:24]


@lru_cache(maxsize=2)
def _mantle_file(path: Path, version: tuple[int, ...]) -> MantleModel:
    from locator.formats import read_mantle_model

    return read_mantle_model(path)


@lru_cache(maxsize=8)
def _with_mantle(model: EarthModel, mantle: MantleModel) -> EarthModel:
    return replace(model, mantle=in_shells(mantle, (load_model("ak135") if model.local else model).speeds))


@lru_cache(maxsize=8)
def _layered(layers: LayeredModel) -> EarthModel:
    return replace(build_from_layers(layers, load_model("ak135")), key=_key(layers), layers=layers)


@lru_cache(maxsize=8)
def _taup(name: str, source: str | Path, key: str) -> EarthModel:
    folder = cache_dir()
    path = folder / f"tables-{CACHE_VERSION}-{key}.npz"
    if path.exists():
        try:
            with path.open("rb") as stream, np.load(stream) as stored:
                parts = {part: stored[part][()] for part in stored}
            return EarthModel(name=name, key=key, **parts)
        except (OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile) as error:
            logger.warning("%s is damaged (%s); building it again", path, error)

    from locator.traveltime.taup import build_from_taup  # ObsPy takes a second to import

    model = replace(build_from_taup(name, source), key=key)
    try:
        _store(model, path)
    except OSError as error:
        logger.warning("cannot keep travel times in %s (%s); set SEISLOCI_CACHE to a folder", folder, error)
    return model


def _store(model: EarthModel, path: Path) -> None:
    """Write under another name first, so that a second process never reads half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    parts = {field.name: getattr(model, field.name) for field in fields(model)}
    del parts["name"], parts["local"], parts["key"], parts["mantle"], parts["layers"]
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        np.savez(Path(folder) / path.name, **parts)
        os.replace(Path(folder) / path.name, path)
