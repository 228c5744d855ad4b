"""Reading and writing XML, one record at a time and without entities."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.sax.saxutils import escape

from lxml import etree

from locator.errors import InputError
from locator.formats import limits
from locator.formats.dates import parse_time
from locator.formats.document import Document
from locator.formats.values import parse_number
from locator.times import format_time

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

_OPENING = re.compile(r"^([\s\ufeff]*)(<\?xml[^>]*\?>)?")
_ROOT = re.compile(r"\s*(?:(?:<\?[^>]*>|<!--.*?-->)\s*)*+<(!DOCTYPE\s+)?(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def root_name(document: Document) -> str:
    """The outermost element's name, or nothing for a file that is not XML."""
    match = _ROOT.match(document.head)
    return match[2] if match else ""


def elements(document: Document, *names: str) -> Iterator[Any]:
    """Each lxml element with one of these names once it is whole, and last of all the root.

    The caller may remove an element that it is done with.
    """
    parser = etree.XMLPullParser(
        ("start", "end"), resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    endings = tuple(f"}}{name}" for name in names)
    depth = count = 0
    try:
        for chunk in _checked_chunks(document):
            parser.feed(chunk)
            for action, element in parser.read_events():
                if action == "start":
                    depth += 1
                    count += 1
                    if depth > limits.MAX_XML_DEPTH:
                        cause = f"elements are nested over {limits.MAX_XML_DEPTH} deep"
                        raise document.error(cause, element.sourceline)
                    if count > limits.MAX_XML_RECORD_ELEMENTS:
                        cause = f"one record has over {limits.MAX_XML_RECORD_ELEMENTS} elements"
                        raise document.error(cause, element.sourceline)
                    continue
                depth -= 1
                if element.tag.endswith(endings) or element.tag in names:
                    count = 0
                    yield element
        yield parser.close()
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+.*", "", error.msg or "")
        raise document.error(f"the XML is damaged or cut short: {cause}", error.lineno or None) from error


def records(document: Document, name: str) -> Iterator["Node"]:
    """Each element of this name, forgotten once the next is asked for."""
    for element in elements(document, name):
        if (parent := element.getparent()) is not None:
            yield Node(element, document)
            element.clear()
            parent.remove(element)


def _checked_chunks(document: Document) -> Iterator[str]:
    root = _ROOT.match(document.head)
    if not root:
        raise document.error("this is not XML")
    if root[1]:
        raise document.error("XML with a DOCTYPE is not read, since it can define entities; remove it")
    chunks = document.chunks()
    # The text is decoded already, so the encoding that it declares no longer holds.
    yield _OPENING.sub(lambda opening: "\n" * opening[0].count("\n"), next(chunks)).rstrip("\x00\x1a")
    for chunk in chunks:
        yield chunk.rstrip("\x00\x1a")


class Node:
    """An element whose children are looked up by name, in any namespace. A missing child is an empty node."""

    __slots__ = ("_children", "document", "element")

    def __init__(self, element: Any, document: Document) -> None:
        self.element = element
        self.document = document
        self._children: dict[str, list[Any]] = {}
        for child in () if element is None else element:
            self._children.setdefault(child.tag.rpartition("}")[2], []).append(child)

    def __bool__(self) -> bool:
        return self.element is not None

    def child(self, name: str) -> "Node":
        return Node(self._find(name), self.document)

    def children(self, name: str) -> list["Node"]:
        return [Node(element, self.document) for element in self._children.get(name, ())]

    def attribute(self, name: str) -> str:
        return "" if self.element is None else self.element.get(name, "").strip()

    def text(self, *path: str) -> str:
        element = self._find(*path)
        return "" if element is None else (element.text or "").strip()

    def number(self, *path: str) -> float | None:
        text = self.text(*path)
        try:
            return parse_number(text) if text and text.lower() not in ("nan", "inf", "-inf") else None
        except InputError as error:
            raise self.document.error(f"{path[0]}: {error.cause}", self._find(*path).sourceline) from error

    def time(self, *path: str) -> datetime | None:
        text = self.text(*path)
        try:
            return parse_time(text) if text else None
        except InputError as error:
            raise self.document.error(error.cause, self._find(*path).sourceline) from error

    def noted(self, opening: str) -> str:
        """What follows these words in one of the element's comments."""
        texts = (child.text("text") for child in self.children("comment"))
        return next((text.removeprefix(opening) for text in texts if text.startswith(opening)), "")

    def placed(self, error: InputError) -> InputError:
        return self.document.placed(error, self.element.sourceline)

    def _find(self, name: str, *deeper: str) -> Any:
        found = self._children.get(name)
        element = found[0] if found else None
        for step in deeper:
            if element is not None:
                element = next((child for child in element if child.tag.rpartition("}")[2] == step), None)
        return element


def leaf(name: str, value: str | float | datetime | None) -> str:
    """An element that holds a value; nothing for a missing one."""
    return "" if value is None or value == "" else f"<{name}>{_escaped(value)}</{name}>"


def branch(name: str, /, *children: str, **attributes: str | datetime | None) -> str:
    """An element around others, which are XML already; nothing if it would be empty."""
    content = "".join(children)
    named = "".join(f' {key}="{_escaped(value)}"' for key, value in attributes.items() if value is not None)
    return f"<{name}{named}>{content}</{name}>" if content or named else ""


def _escaped(value: str | float | datetime) -> str:
    if isinstance(value, str):
        return escape(_FORBIDDEN.sub("\ufffd", value), {'"': "&quot;"})
    if isinstance(value, datetime):
        return format_time(value)
    return str(value).lower()
