"""The kinds of file that can be imported. An app registers its own in its ``importers`` module."""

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
    warnings: list[str] = field(default_factory=list)

    @property
    def read_options(self) -> ReadOptions:
        return {
            "name": self.name,
            "date_order": self.date_order,
            "encoding": self.encoding,
            "warn": self.warnings.append,
        }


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
