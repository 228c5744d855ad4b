"""The one way into a file: unpacking, decoding and the limits on size."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import IO, Any, TypedDict, Unpack

from locator.errors import InputError
from locator.formats import limits
from locator.formats.amplitudes import UNITS
from locator.formats.ledger import Ledger

Source = str | os.PathLike[str] | bytes

WEIGHT_STYLES = ("codes", "fractions")
HEAD_BYTES = 64 * 1024
_CHUNK_CHARACTERS = 64 * 1024
_FALLBACK_ENCODING = "cp1252"
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_UNPACKING_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_COLOUR = re.compile(r"\x1b\[[0-9;]*[mK]")  # which grep leaves in what it saves
_UNDECODED = re.compile("[\udc80-\udcff]+")
# Byte-order marks (also in mid-file, where files were joined), zero-width marks, no-break spaces.
_INVISIBLE = str.maketrans({"\ufeff": None, "\u200b": None, "\u200e": None, "\xa0": " ", "\u202f": " "})


class ReadOptions(TypedDict, total=False):
    """What every reader accepts besides its source.

    ``name`` stands for the source in messages. ``date_order`` is ``"dmy"`` or ``"mdy"``, for tables whose
    dates fit both. ``encoding`` is that of text which is not Unicode. ``warn`` is called with each remark
    about a file that could be read nonetheless.

    ``amplitude_unit`` is that of amplitudes whose file states none, and ``amplitude_period_s`` the period of
    velocities that have none. ``weights`` is ``"codes"`` or ``"fractions"``, for a column that fits both.
    With ``loose``, the picks that the file gives to no event are read too.
    """

    name: str | None
    date_order: str | None
    encoding: str | None
    warn: Callable[[str], object] | None
    amplitude_unit: str | None
    amplitude_period_s: float | None
    weights: str | None
    loose: bool


class Document:
    """A file or its bytes, which can be read any number of times without being held in memory."""

    def __init__(self, source: Source, **options: Unpack[ReadOptions]) -> None:
        if unknown := options.keys() - ReadOptions.__annotations__.keys():
            raise TypeError(f"no reader takes {', '.join(sorted(unknown))}")
        self.options = options
        self.path = None if isinstance(source, bytes) else Path(source)
        self.name = options.get("name") or (str(self.path) if self.path else "input")
        self.date_order = options.get("date_order") or None
        self.ledger = Ledger()
        self.unended_line = 0  # the last, if no line ending follows it
        # What earlier events have shown of their writer's ways, for those that do not show it.
        self.habits: dict[tuple[str, ...], str] = {}
        self._content = source if isinstance(source, bytes) else None
        self._encoding = options.get("encoding")
        self._warn = options.get("warn")
        self._warned: set[str] = set()
        _check(options)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.name, line)

    def placed(self, error: InputError, line: int | None) -> InputError:
        """The error with this file and line, unless it has a place already."""
        return error if error.source else type(error)(error.cause, self.name, line)

    def warn(self, remark: str, line: int | None = None) -> None:
        """Pass a remark on, at its first occurrence only."""
        if self._warn and remark not in self._warned:
            self._warned.add(remark)
            self._warn(str(self.error(remark, line)))

    def omit(self, nouns: str, count: int = 1) -> None:
        """Note content that is not used, for the one line that lists it all."""
        self.ledger.unused[nouns] += count

    def row(self, line: int | None) -> "_Row":
        """Around the reading of one row: places its error, and sets the row aside for ``accounted``."""
        return _Row(self, line)

    @contextmanager
    def accounted(self) -> Iterator[None]:
        """Around a whole reading: refuses the file if odd rows are not rare, or says what was left out."""
        self.ledger.is_kept = True
        try:
            yield
        except GeneratorExit:  # a preview has read enough
            pass
        except InputError as error:
            self.ledger.judge()  # an earlier odd row may be the cause
            raise self.placed(error, None) from None
        else:
            self.ledger.judge()
        for remark in self.ledger.remarks(self.name) if self._warn else ():
            self._warn(remark)  # type: ignore[misc]

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The bytes, out of gzip, bzip2, xz or a zip archive of one file."""
        with ExitStack() as stack:
            stream = stack.enter_context(self._open_packed())
            size = stream.seek(0, os.SEEK_END)
            if size > limits.MAX_BYTES:
                raise self.error(f"the file is larger than {limits.MAX_BYTES >> 20} MiB; split it")
            stream.seek(0)
            magic = stream.read(6)
            stream.seek(0)
            unpacked = None
            if magic.startswith(b"PK\x03\x04") and len(self.members) == 1:
                archive = stack.enter_context(self.archive())
                unpacked = stack.enter_context(archive.open(self.members[0]))
            for mark, unpack in _UNPACKERS.items():
                if magic.startswith(mark):
                    unpacked = stack.enter_context(unpack(stream))
            yield io.BufferedReader(_Unpacked(unpacked, _allowance(size), self)) if unpacked else stream

    @contextmanager
    def archive(self) -> Iterator[zipfile.ZipFile]:
        """The file as a zip archive, whose size and number of members are within the limits."""
        with self._open_packed() as stream:
            allowance = _allowance(stream.seek(0, os.SEEK_END))
            try:
                with zipfile.ZipFile(stream) as archive:
                    members = archive.infolist()
                    if len(members) > limits.MAX_ARCHIVE_MEMBERS:
                        raise self.error(f"the archive holds over {limits.MAX_ARCHIVE_MEMBERS} files")
                    if sum(member.file_size for member in members) > allowance:
                        raise self.error(_too_large(allowance))
                    if any(member.flag_bits & 1 for member in members):
                        raise self.error("the archive has a password; unpack it first")
                    yield archive
            except (*_UNPACKING_ERRORS, ValueError) as error:
                raise self.error(f"the archive is damaged or cut short ({error})") from error

    @cached_property
    def members(self) -> list[str]:
        """The files in a zip archive, without those that a Mac adds; none for any other file."""
        with self._open_packed() as stream:
            if stream.read(4) != b"PK\x03\x04":
                return []
        with self.archive() as archive:
            names = archive.namelist()
        return [name for name in names if not re.search(r"/$|^__MACOSX/|\.DS_Store$", name)]

    def child(self, source: Source, name: str) -> "Document":
        """Another file, to be read with the same options."""
        other = Document(source, **self.options | ReadOptions(name=name))
        other.ledger, other.habits = self.ledger, self.habits
        return other

    def parts(self) -> Iterator["Document"]:
        """The files of a folder or of a zip archive."""
        if self.is_folder and self.path:
            for path in sorted(self.path.rglob("*")):
                hidden = any(part.startswith(".") for part in path.relative_to(self.path).parts)
                if path.is_file() and not hidden:
                    yield self.child(path, str(path))
            return
        with self.archive() as archive:
            for member in self.members:
                part = self.child(archive.read(member), f"{self.name}/{member}")
                if part.members and not part.is_workbook:
                    raise part.error("an archive inside an archive is not read; unpack it first")
                yield part

    @property
    def is_folder(self) -> bool:
        return self.path is not None and self.path.is_dir()

    @property
    def is_workbook(self) -> bool:
        return "xl/workbook.xml" in self.members

    @property
    def is_collection(self) -> bool:
        return self.is_folder or (len(self.members) > 1 and not self.is_workbook)

    @cached_property
    def head_bytes(self) -> bytes:
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    @cached_property
    def head(self) -> str:
        """The start of the text, to tell formats by."""
        text = self.head_bytes.decode(self._codec, "replace").translate(_INVISIBLE)
        return _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line's number and its text, without the line ending."""
        with self._open_text() as text:
            number = 0
            while line := text.readline(limits.MAX_LINE_CHARACTERS + 1):
                number += 1
                if len(line) > limits.MAX_LINE_CHARACTERS:
                    raise self.error(f"the line has over {limits.MAX_LINE_CHARACTERS} characters", number)
                if number > limits.MAX_ROWS:
                    raise self.error(f"the file has over {limits.MAX_ROWS} lines; split it", number)
                if not line.endswith("\n"):
                    self.unended_line = number
                line = line.rstrip("\n\x00\x1a")
                if "\x1b" in line:
                    line = _COLOUR.sub("", line)
                if "\x00" in line:
                    raise self.error("the line holds binary data; the file is damaged or not text", number)
                yield number, line if line.isascii() else self._repair(line, number).translate(_INVISIBLE)

    def chunks(self) -> Iterator[str]:
        """The text in pieces, for formats in which lines mean nothing."""
        with self._open_text() as text:
            while chunk := text.read(_CHUNK_CHARACTERS):
                yield chunk if chunk.isascii() else self._repair(chunk, None)

    @contextmanager
    def _open_text(self) -> Iterator[IO[str]]:
        errors = "surrogateescape" if self._codec == "utf-8" else "replace"
        with self.open() as stream, io.TextIOWrapper(stream, self._codec, errors) as text:
            yield text

    def _open_packed(self) -> IO[bytes]:
        try:
            if self._content is None and self.path:
                if self.path.is_file():
                    return self.path.open("rb")
                with self.path.open("rb") as pipe:  # which can be read only once
                    self._content = pipe.read(limits.MAX_BYTES + 1)
        except OSError as error:
            raise self.error(f"cannot be read: {(error.strerror or str(error)).lower()}") from error
        return io.BytesIO(self._content or b"")

    @cached_property
    def _codec(self) -> str:
        head = self.head_bytes
        for mark, codec in _MARKS:
            if head.startswith(mark):
                return codec
        even, odd = head[0:200:2], head[1:200:2]
        if odd.count(0) > 0.8 * len(odd) and not even.count(0):
            return "utf-16-le"
        if even.count(0) > 0.8 * len(even) and not odd.count(0):
            return "utf-16-be"
        declared = _DECLARED_ENCODING.match(head)
        codec = self._encoding or (declared[1].decode() if declared else "")
        # Editors keep a declaration when they save in another encoding, so one of Unicode is not believed.
        return codec if _is_text_encoding(codec) and not codec.lower().startswith("utf") else "utf-8"

    def _repair(self, text: str, line: int | None) -> str:
        if not _UNDECODED.search(text):
            return text
        self.warn("the text is not Unicode and was read as Windows-1252; give --encoding if not", line)
        return _UNDECODED.sub(
            lambda run: run[0].encode("utf-8", "surrogateescape").decode(_FALLBACK_ENCODING, "replace"), text
        )


class _Row:
    __slots__ = ("_document", "_line")

    def __init__(self, document: Document, line: int | None) -> None:
        self._document, self._line = document, line

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> bool:
        if error is None:
            self._document.ledger.good_rows += 1
            return False
        if isinstance(error, OverflowError):
            error = InputError("a time or number is out of range")
        if not isinstance(error, InputError):
            return False
        placed = self._document.placed(error, self._line)
        # A last line that breaks off is no odd row: the rest of the file is missing.
        cut_short = self._line == self._document.unended_line
        if cut_short or isinstance(error, limits.FileError) or not self._document.ledger.is_kept:
            raise placed from None
        self._document.ledger.set_aside(placed)
        return True


class _Unpacked(io.RawIOBase):
    """An unpacking stream that stops at an allowance and reports damage as bad input."""

    def __init__(self, stream: IO[bytes], allowance: int, document: Document) -> None:
        self._stream = stream
        self._allowance = allowance
        self._document = document
        self._count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._stream.read(len(buffer))
        except _UNPACKING_ERRORS as error:
            raise self._document.error(f"the packed file is damaged or cut short ({error})") from error
        self._count += len(data)
        if self._count > self._allowance:
            raise self._document.error(_too_large(self._allowance))
        buffer[: len(data)] = data
        return len(data)


def visible(text: str) -> str:
    """The text without zero-width marks, and with plain spaces for no-break ones."""
    return text.translate(_INVISIBLE)


def _check(options: ReadOptions) -> None:
    for title, value, choices in (
        ("the date order", options.get("date_order"), ("dmy", "mdy")),
        ("the style of weights", options.get("weights"), WEIGHT_STYLES),
        ("the amplitudes' unit", options.get("amplitude_unit"), tuple(UNITS)),
    ):
        if value and value not in choices:
            raise InputError(f"{title} is {' or '.join(choices)}, not {value!r}")
    if (period_s := options.get("amplitude_period_s")) is not None and not 0 < period_s < 1e4:
        raise InputError(f"{period_s:g} s is no period of a seismic wave")
    if (encoding := options.get("encoding")) and not _is_text_encoding(encoding):
        raise InputError(f"{encoding!r} is not a known text encoding")


def _allowance(packed_bytes: int) -> int:
    return min(limits.MAX_BYTES, max(limits.FREELY_UNPACKED_BYTES, packed_bytes * limits.MAX_PACKING_RATIO))


def _too_large(allowance: int) -> str:
    return f"the file unpacks to more than {allowance >> 20} MiB, the limit for its size; unpack it first"


def _is_text_encoding(name: str) -> bool:
    try:
        b"\x80 a".decode(name, "replace")
    except (LookupError, ValueError):
        return False
    return True
