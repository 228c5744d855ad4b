"""Installing PhaseNet's weights for a site. The pickers are slow to import, and are imported where used."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.conf import settings

from locator.errors import InputError
from monitor.accounts import address_guard
from monitor.accounts.services import audit


@dataclass(frozen=True, slots=True)
class Status:
    """``folder`` is the one in use, ``named`` says that the environment chose it, ``fault`` why it fails."""

    folder: Path | None
    named: bool
    installed: bool
    fault: str
    url: str
    files: tuple[str, ...]
    credit: str


def are_present() -> bool:
    from locator.picking.phasenet import weights

    return weights.weights_folder(settings.DATA_DIR) is not None


def status() -> Status:
    from locator.picking.phasenet import weights

    folder, fault = weights.weights_folder(settings.DATA_DIR), ""
    try:
        if folder:
            weights.load_network(folder)
    except InputError as error:
        fault = str(error)
    return Status(
        folder=folder,
        named=bool(weights.named_folder()),
        installed=weights.is_installed(settings.DATA_DIR),
        fault=fault,
        url=weights.source_url(),
        files=tuple(file.name for file in weights.FILES),
        credit=weights.CREDIT,
    )


def install(user: Any, *, folder: str = "", uploads: Iterable[bytes] | None = None) -> None:
    """From the uploads, or from a folder on the server, or else by a download."""
    from locator.picking.phasenet import weights

    try:
        if uploads is None and folder and not Path(folder).is_dir():
            raise InputError("there is no such folder on the server", folder)
        with address_guard.session() as session:
            found = weights.read_local(Path(folder)) if folder else weights.download(session=session)
            weights.install(found if uploads is None else uploads, settings.DATA_DIR)
    except OSError as error:
        raise InputError(error.strerror or str(error), error.filename) from error
    audit(user, "Installed PhaseNet's weights")


def remove(user: Any) -> None:
    from locator.picking.phasenet import weights

    weights.remove(settings.DATA_DIR)
    audit(user, "Removed PhaseNet's weights")
