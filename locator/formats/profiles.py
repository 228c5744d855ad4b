"""The file of a network's profiles: the JSON of ``locator.profile.plain``."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

from locator.errors import InputError
from locator.formats import limits
from locator.formats.document import Document, visible
from locator.model import MODEL_NAMES
from locator.profile import Profile, Profiles
from locator.profile.declaration import PartError
from locator.profile.plain import profiles_from_json, profiles_to_json

_BETWEEN_VALUES = re.compile(r"[\s,:]*")
_TRAILING_COMMA = re.compile(r",\s*\Z")
_MAX_DEPTH = 8  # a profile's corners lie five deep


def read(document: Document, model_files: bool) -> Profiles:
    text = _text(document)
    try:
        data = json.loads(text)
        _refuse_repeated_names(text, _skip(text, 0), ())
        profiles = profiles_from_json(data, model_files=model_files and document.path is not None)
        return replace(
            profiles,
            default=_with_model_file(profiles.default, document, model_files, "default"),
            regional=tuple(
                _with_model_file(profile, document, model_files, "regional", index)
                for index, profile in enumerate(profiles.regional)
            ),
        )
    except json.JSONDecodeError as error:
        raise _syntax_error(document, text, error) from error
    except (ValueError, RecursionError) as error:
        raise document.error("the JSON is nested too deeply, or holds a number that is too long") from error
    except InputError as error:
        line = _line_of(text, error.path) if isinstance(error, PartError) else None
        raise document.error(error.cause, line) from error


def write_profiles(profiles: Profiles, stream: IO[str]) -> None:
    """Write the file that ``read_profiles`` and ``--profile`` take; encode it as UTF-8."""
    stream.write(_laid_out(profiles_to_json(profiles), "") + "\n")


def _laid_out(value: Any, indent: str) -> str:
    """JSON for people to edit: a line for each setting, and a list of numbers on one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_laid_out(name, '')}: {_laid_out(each, inner)}" for name, each in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(each, dict | list) for each in value):
        return "[\n" + ",\n".join(inner + _laid_out(each, inner) for each in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _text(document: Document) -> str:
    chunks, length = [], 0
    for chunk in document.chunks():
        chunks.append(chunk)
        length += len(chunk)
        if length > limits.MAX_PROFILE_CHARACTERS:
            raise document.error(f"a file of profiles has at most {limits.MAX_PROFILE_CHARACTERS} characters")
    return visible("".join(chunks)).rstrip("\x00\x1a \n")


def _with_model_file(profile: Profile, document: Document, with_mantle: bool, *path: str | int) -> Profile:
    if profile.mantle and with_mantle and document.path:
        file = (document.path.parent / profile.mantle).absolute()
        if not os.path.isfile(file):
            cause = f"the mantle model {profile.mantle!r:.80} is not beside this file; put it there"
            raise PartError.at(cause, *path, "mantle")
        profile = replace(profile, mantle=file)
    if not isinstance(profile.model, str) or profile.model in MODEL_NAMES or document.path is None:
        return profile
    file = (document.path.parent / profile.model).absolute()
    if not os.path.isfile(file):  # which, unlike Path's, takes a name that is too long for no file
        cause = f"the model {profile.model!r:.80} is no file and none of {', '.join(MODEL_NAMES)}"
        raise PartError.at(cause, *path, "model")
    return replace(profile, model=file)


def _syntax_error(document: Document, text: str, error: json.JSONDecodeError) -> InputError:
    comma = _TRAILING_COMMA.search(text, max(error.pos - 1000, 0), error.pos)
    if comma and text[error.pos : error.pos + 1] in ("]", "}"):
        return document.error("JSON allows no comma after the last item", _line_at(text, comma.start()))
    if error.pos >= len(text):
        return document.error("the file ends before its brackets are closed", error.lineno)
    cause = error.msg.removesuffix(" at").lower()
    return document.error(f"this is not valid JSON: {cause} at column {error.colno}", error.lineno)


def _refuse_repeated_names(text: str, start: int, path: tuple[str | int, ...]) -> None:
    """A JSON parser keeps the last of two values of one name, and would drop the other unseen."""
    seen = set()
    for name, _, value_start in _members(text, start) if len(path) < _MAX_DEPTH else ():
        if name in seen:
            raise PartError.at(f"{name!r:.40} is given twice", *path, name)
        seen.add(name)
        _refuse_repeated_names(text, value_start, (*path, name))


def _line_of(text: str, path: Sequence[str | int]) -> int:
    """The line of the part at this path, or of the nearest part above it that the text has."""
    place = start = _skip(text, 0)
    for step in path:
        found = [member for member in _members(text, start) if member[0] == step]
        if not found:
            break
        _, place, start = found[-1]
    return _line_at(text, place)


def _members(text: str, start: int) -> Iterator[tuple[str | int, int, int]]:
    """Of the object or list at ``start`` in valid JSON: each name or index, its place, and its value's."""
    if text[start] not in "{[":
        return
    decoder, at, index = json.JSONDecoder(), _skip(text, start + 1), 0
    while text[at] not in "]}":
        name, end = decoder.raw_decode(text, at) if text[start] == "{" else (index, at)
        value_start = _skip(text, end)
        yield name, at, value_start
        at, index = _skip(text, decoder.raw_decode(text, value_start)[1]), index + 1


def _skip(text: str, at: int) -> int:
    gap = _BETWEEN_VALUES.match(text, at)
    return gap.end() if gap else at


def _line_at(text: str, at: int) -> int:
    return text.count("\n", 0, at) + 1
