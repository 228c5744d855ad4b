"""Where a site keeps its files. Commands that need no site still find PhaseNet's weights there."""

import os
from pathlib import Path

from platformdirs import user_cache_path, user_data_path

_TOP = Path(__file__).resolve().parent.parent


def cache_dir() -> Path:
    """For what can be built again: ``SEISLOCI_CACHE``, or else the user's own folder for caches."""
    return Path(os.environ.get("SEISLOCI_CACHE") or user_cache_path("seisloci"))


def data_dir() -> Path:
    """``SEISLOCI_DATA_DIR``, or else ``.data`` in a checkout, or else the user's own folder for data."""
    # A wheel carries the templates inside its package; a checkout has them beside it.
    in_checkout = not (_TOP / "monitor" / "templates").is_dir()
    usual = _TOP / ".data" if in_checkout else user_data_path("seisloci", appauthor=False)
    return Path(os.environ.get("SEISLOCI_DATA_DIR") or usual).expanduser().resolve()
