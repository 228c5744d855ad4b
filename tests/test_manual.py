"""The manual's examples run, its links lead somewhere, and what it calls public stays as it is."""

import argparse
import doctest
import importlib
import inspect
import os
import re
import runpy
import typing
from pathlib import Path

import pytest

from locator import cli as science
from monitor import cli as service

ROOT = Path(__file__).parents[1]
LIBRARY = ROOT / "docs/reference/library.md"
PINNED = Path(__file__).with_name("public_names.txt")
# These are handed back to the library, and the manual does not promise what is in them.
OPAQUE = {"Calibration", "EarthModel", "MantleModel", "Readings", "Response", "Sensors", "StationSpectrum"}
OPAQUE |= {"Hypocentres", "Relative", "Survey"}


def test_the_library_s_examples_run():
    failed, attempted = doctest.testfile(str(LIBRARY), module_relative=False, encoding="utf-8")
    assert (failed, attempted > 15) == (0, True)


@pytest.mark.parametrize("page", ["calibration.md", "curves.md"])
def test_a_method_s_example_runs(page):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/methods" / page).read_text(), re.DOTALL)
    exec(example, {})


def test_every_link_leads_to_a_file_and_the_readme_lists_every_page():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    links = {
        page: {
            (page.parent / target).resolve()
            for target in re.findall(r"]\((?!http)([^)#]+)", page.read_text())
        }
        for page in pages
    }
    assert [(page, link) for page in pages for link in links[page] if not link.exists()] == []
    assert set(pages[1:]) - links[pages[0]] == set()


def test_a_link_to_a_section_finds_its_heading():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    lost = [
        (page.name, target, anchor)
        for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))
        for target, anchor in re.findall(r"]\((?!http)([^)#]*)#([^)]+)", page.read_text())
        if anchor not in anchors(page.parent / target if target else page)
    ]
    assert lost == []


@pytest.mark.parametrize("page", ["commands.md", "api.md", "settings.md"])
def test_a_page_that_is_made_from_the_code_is_current(page):
    """If not, run scripts/make_reference.py."""
    current_text = runpy.run_path(ROOT / "scripts/make_reference.py")["current_text"]
    assert (ROOT / "docs/reference" / page).read_text() == current_text(page)


def returned_fields(hint, seen):
    """The public fields of each of our classes that a type leads to."""
    for part in typing.get_args(hint):
        yield from returned_fields(part, seen)
    if not inspect.isclass(hint) or not hint.__module__.startswith("locator") or hint in seen:
        return
    seen.add(hint)
    if hint.__name__ not in OPAQUE:
        for name, inner in typing.get_type_hints(hint).items():
            if not name.startswith("_"):
                yield f"field {hint.__name__}.{name}"
                yield from returned_fields(inner, seen)


def python_surface():
    seen = set()
    for module, names in re.findall(r"^\| `(locator[\w.]*)` \| ([^|]+)\|", LIBRARY.read_text(), re.MULTILINE):
        for name in re.findall(r"`(\w+)`", names):
            value = getattr(importlib.import_module(module), name)
            yield f"{module}.{name}"
            returned = value if inspect.isclass(value) else typing.get_type_hints(value).get("return")
            yield from returned_fields(returned, seen)
            if inspect.isclass(value) and not inspect.isfunction(value.__init__):
                continue
            for at, parameter in enumerate(inspect.signature(value).parameters.values()):
                place = f" at {at}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
                required = (
                    parameter.default is parameter.empty and parameter.kind is not parameter.VAR_KEYWORD
                )
                yield f"{module}.{name} {parameter.name}{place}{' required' * required}"


def command_surface(prefix, parser):
    yield prefix
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from command_surface(f"{prefix} {name}", subparser)
        else:
            yield from (f"{prefix} {flag}{' required' * action.required}" for flag in action.option_strings)


def test_public_names_and_flags_are_pinned():
    """After adding to them, run this with SEISLOCI_PIN_API=1. A pinned line is never removed."""
    surface = set(python_surface())
    for name, (module, _) in (science.COMMANDS | service.COMMANDS).items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(module).add_arguments(parser)
        surface |= set(command_surface(f"seisloci {name}", parser))
    pinned = set(PINNED.read_text().splitlines())
    if os.environ.get("SEISLOCI_PIN_API"):
        pinned |= surface
        PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned)))
    assert surface == pinned
