"""QuakeML's resource identifiers, made from any text so that the text can be had back."""

import re
from urllib.parse import quote, unquote

AUTHORITY = "smi:seisloci/"

_VALID = re.compile(
    r"(smi|quakeml):[^\W_][\w\-.*()~']{2,}/[\w\-.*()~'][\w\-.*()+?~'=,;/&]*(#[\w\-./]*)?", re.ASCII
)
_ORIGINAL = ";id="


def is_foreign(text: str) -> bool:
    """Whether the text is an identifier as it stands, given by somebody else."""
    return bool(_VALID.fullmatch(text)) and not text.startswith(AUTHORITY)


def named(kind: str, name: str) -> str:
    """The identifier of an event, method or model."""
    return f"{AUTHORITY}{kind}/{_escape(name)}"


def name_of(identifier: str) -> str:
    if not identifier.startswith(AUTHORITY):
        return identifier
    return _unescape(identifier.removeprefix(AUTHORITY).partition("/")[2].partition("/")[0])


def part(event_identifier: str, kind: str, index: int, original: str = "") -> str:
    """The identifier of an event's pick, origin or magnitude, which carries the one that it came with."""
    return f"{event_identifier}/{kind}/{index}" + (_ORIGINAL + _escape(original) if original else "")


def original_of(identifier: str) -> str:
    return _unescape(identifier.partition(_ORIGINAL)[2]) if identifier.startswith(AUTHORITY) else identifier


def _escape(text: str) -> str:
    return quote(text, safe="", errors="replace").replace("~", "%7E").replace("%", "~")


def _unescape(text: str) -> str:
    return unquote(text.replace("~", "%")).replace("\x00", "")
