"""The kinds of file that can be imported. An app registers its own in its ``importers`` module."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.utils.module_loading import autodiscover_modules

from locator.errors import InputError
from locator.formats import ReadOptions, detect
from monitor.accounts.roles import Role
from monitor.jobs.runner import Run

# Kinds of a lower order say how data are to be understood: stations, models, profiles.
DATA_ORDER = 20
# Rises with each release whose readers understand a stored file otherwise.
READERS_EDITION = 2


@dataclass(frozen=True, slots=True, kw_only=True)
class ImportFile:
    """A file to import: where it lies, the name that its user knows it by, and how to read it.

    ``digest`` is the SHA-256 of its content. With ``loose`` its picks are stored without their events.
    """

    path: Path
    name: str
    digest: str = ""
    author: str = ""
    date_order: Any = None
    encoding: str | None = None
    loose: bool = False
    amplitude_unit: str | None = None
    amplitude_period_s: float | None = None
    weights: str | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def read_options(self) -> ReadOptions:
        return {
            "name": self.name,
            "date_order": self.date_order,
            "encoding": self.encoding,
            "warn": self.warnings.append,
            "amplitude_unit": self.amplitude_unit,
            "amplitude_period_s": self.amplitude_period_s,
            "weights": self.weights,
            "loose": self.loose,
        }

    @property
    def batch(self) -> str:
        """The name of this reading of the file. Events of one batch are never taken for one another, so a
        reading that may understand the file otherwise needs another, to find the events that it stored.
        """
        choices = (self.date_order, self.encoding, self.amplitude_unit, self.amplitude_period_s, self.weights)
        return (
            self.digest and hashlib.sha256(repr((self.digest, READERS_EDITION, choices)).encode()).hexdigest()
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Importer:
    """``check`` reads a whole file without storing it, and says what it holds or raises ``InputError``.

    ``store`` must change nothing if the file is broken, and add nothing when repeated. Its result has a
    ``summary``. Of several files, those of lower ``order`` are stored first.
    """

    kind: str
    order: int
    role: Role
    check: Callable[[ImportFile], str]
    store: Callable[[ImportFile, Run], dict[str, Any]]


_IMPORTERS: dict[str, Importer] = {}


def register(*importers: Importer) -> None:
    _IMPORTERS.update({importer.kind: importer for importer in importers})


def importer_for(source: ImportFile) -> Importer:
    autodiscover_modules("importers")
    kind = detect(source.path, **source.read_options).kind
    if kind not in _IMPORTERS:
        known = ", ".join(name.replace("_", " ") for name in sorted(_IMPORTERS))
        raise InputError(f"this is a file of {kind.replace('_', ' ')}; a site imports {known}", source.name)
    return _IMPORTERS[kind]
