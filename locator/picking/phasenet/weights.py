"""Finding, loading and installing PhaseNet's weights, which are no part of Seisloci."""

import hashlib
import io
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from locator import folders
from locator.errors import InputError
from locator.picking.phasenet.checkpoint import read_tensors
from locator.picking.phasenet.network import Network

if TYPE_CHECKING:
    import requests

FOLDER_VARIABLE = "SEISLOCI_PHASENET"
URL_VARIABLE = "SEISLOCI_PHASENET_URL"
COMMIT = "722b9fb6f8e28179795bb3594e7445fb7bcc1fb3"
URL = f"https://raw.githubusercontent.com/AI4EPS/PhaseNet/{COMMIT}/model/190703-214543/"
CREDIT = "Zhu and Beroza (2019), MIT licence"

_DATA_SUFFIX = ".data-00000-of-00001"
_TIMEOUT_S = 30


@dataclass(frozen=True, slots=True)
class Published:
    name: str
    size: int
    sha256: str

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


# The index comes last, since its presence marks the weights as installed.
FILES = (
    Published(
        f"model_95.ckpt{_DATA_SUFFIX}",
        3226256,
        "9ee2c15dd78fb15de45a55ad64a446f1a0ced152ba4ac5c506d82b9194da85b4",
    ),
    Published(
        "model_95.ckpt.index", 7223, "f96b553b76be4ebae9a455eaf8d83cfa8c0e110f06cfba958de2568e5b6b2780"
    ),
)


def install_folder(data_dir: Path | None = None) -> Path:
    return (data_dir or folders.data_dir()) / "phasenet"


def named_folder() -> Path | None:
    """The folder that the environment names, which overrules any installed weights."""
    name = os.environ.get(FOLDER_VARIABLE)
    return Path(name).expanduser() if name else None


def is_installed(data_dir: Path | None = None) -> bool:
    return (install_folder(data_dir) / FILES[-1].name).is_file()


def weights_folder(data_dir: Path | None = None) -> Path | None:
    """Where the weights to pick with are, if there are any."""
    return named_folder() or (install_folder(data_dir) if is_installed(data_dir) else None)


def load_network(folder: Path) -> Network:
    """From the published checkpoint, or from the only one there, which may have been trained anew."""
    published = folder / FILES[-1].name
    indexes = [published] if published.is_file() else sorted(folder.glob("*.index"))
    if len(indexes) != 1:
        found = f"it holds {len(indexes)} checkpoints" if folder.is_dir() else "it is no folder"
        raise InputError(f"one checkpoint of PhaseNet's weights was expected here, but {found}", str(folder))
    paths = indexes[0], indexes[0].with_suffix(_DATA_SUFFIX)
    try:
        return _network(*paths, tuple(path.stat().st_mtime_ns for path in paths))
    except OSError as error:
        raise InputError(f"PhaseNet's weights cannot be read: {error.strerror}", error.filename) from error
    except ValueError as error:
        raise InputError(
            f"these are not PhaseNet's weights: {error}; install them again", str(folder)
        ) from error


def install(contents: Iterable[bytes], data_dir: Path | None = None) -> Path:
    """Keep the published files from among these, which are told by their checksums, whatever their names.

    A zip archive stands for its members. Nothing is changed unless both files are there.
    """
    found = {
        file: content
        for given in contents
        for content in _members(given)
        for file in FILES
        if file.matches(content)
    }
    if missing := [file.name for file in FILES if file not in found]:
        raise InputError(
            f"{' and '.join(missing)} as published {'are' if len(missing) > 1 else 'is'} not among "
            "these files, "
            f"going by the checksum. Both lie at {URL}"
        )
    folder = install_folder(data_dir)
    folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.mkdir(exist_ok=True)
    for file in FILES:
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            Path(scratch, file.name).write_bytes(found[file])
            Path(scratch, file.name).replace(folder / file.name)
    return folder


def remove(data_dir: Path | None = None) -> None:
    if (folder := install_folder(data_dir)).is_dir():
        (folder / FILES[-1].name).unlink(missing_ok=True)
        shutil.rmtree(folder)


def read_local(path: Path) -> Iterator[bytes]:
    """A file, or those under a folder that are of a published size, such as in a clone of PhaseNet."""
    if not path.is_dir():
        yield path.read_bytes()
        return
    sizes = {file.size for file in FILES}
    yield from (one.read_bytes() for one in path.rglob("*") if one.is_file() and one.stat().st_size in sizes)


def source_url() -> str:
    return os.environ.get(URL_VARIABLE) or URL


def download(url: str | None = None, session: "requests.Session | None" = None) -> Iterator[bytes]:
    """The published files, from their makers or from a mirror of their folder."""
    import requests

    base = (url or source_url()).rstrip("/")
    advice = "Without a network, fetch the two files elsewhere and install them from a folder or an upload"
    for file in FILES:
        address = f"{base}/{file.name}"
        try:
            with (session or requests).get(address, stream=True, timeout=_TIMEOUT_S) as response:
                if not response.ok:
                    raise InputError(f"the server answered {response.status_code}. {advice}", address)
                content = b""
                for chunk in response.iter_content(2**18):
                    content += chunk
                    if len(content) > file.size:
                        break
        except requests.RequestException as error:
            raise InputError(f"it cannot be fetched ({type(error).__name__}). {advice}", address) from error
        if not file.matches(content):
            raise InputError("its checksum is not that of the published file, so it was not kept", address)
        yield content


def _members(content: bytes) -> Iterator[bytes]:
    if not content.startswith(b"PK\x03\x04"):
        yield content
        return
    sizes = {file.size for file in FILES}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield from (archive.read(member) for member in archive.infolist() if member.file_size in sizes)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"the zip archive cannot be unpacked: {error}") from error


@lru_cache(maxsize=2)
def _network(index: Path, data: Path, modified_ns: tuple[int, ...]) -> Network:
    return Network.from_tensors(read_tensors(index.read_bytes(), data.read_bytes()))
