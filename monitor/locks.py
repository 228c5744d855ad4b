"""Locks that hold between the processes of a site."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.core.files import locks


@contextmanager
def file_lock(name: str) -> Iterator[None]:
    """Wait for a lock in the data folder. The system frees it if its holder dies."""
    with open(Path(settings.DATA_DIR) / f".{name}.lock", "wb") as file:
        locks.lock(file, locks.LOCK_EX)
        yield
