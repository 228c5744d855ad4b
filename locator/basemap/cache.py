"""Arrays that take seconds to make from the installed map data, kept on the disk."""

import logging
import os
import tempfile
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

import numpy as np

from locator.folders import cache_dir

logger = logging.getLogger(__name__)


def kept(name: str, package: str, build: Callable[[], np.ndarray]) -> np.ndarray:
    """The array of this name for the package's installed version, mapped so that processes share it."""
    path = cache_dir() / f"{name}-{metadata.version(package)}.npy"
    if path.exists():
        try:
            return np.asarray(np.load(path, mmap_mode="r"))
        except (OSError, ValueError, EOFError) as error:
            logger.warning("%s is damaged (%s); building it again", path, error)
    array = build()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            np.save(Path(folder, path.name), array)
            os.replace(Path(folder, path.name), path)
    except OSError as error:
        logger.warning("cannot keep %s (%s); set SEISLOCI_CACHE to a folder", path, error)
    return array


def package_file(package: str, path: str) -> Path:
    return Path(str(metadata.distribution(package).locate_file(path)))
