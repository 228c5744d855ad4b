"""Writes the manual's pages of commands, routes and profile settings from the code that declares them.

Run ``python scripts/make_reference.py`` after changing one. A test fails while a page is out of date.
"""

import argparse
import importlib
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

REFERENCE = Path(__file__).parents[1] / "docs/reference"
# All that follows this line of a page is written here.
MARK = "<!-- The rest of this page is written by scripts/make_reference.py. -->\n"
# An option of at least so many commands is listed once, at the top.
MIN_SHARED = 3


def cell(text: object) -> str:
    return " ".join(str(text).split()).replace("|", "\\|")


def commands() -> Iterator[str]:
    from locator import cli as science
    from monitor import cli as service

    parsers: dict[str, tuple[str, list[tuple[str, str]]]] = {}

    def describe(name: str, summary: str, parser: argparse.ArgumentParser) -> None:
        rows: list[tuple[str, str]] = []
        parsers[name] = summary, rows
        formatter = argparse.HelpFormatter(name)
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for choice in action._choices_actions:
                    describe(f"{name} {choice.dest}", choice.help or "", action.choices[choice.dest])
            elif action.dest != "help" and action.help != argparse.SUPPRESS:
                values = formatter._format_args(action, action.dest.upper()) if action.nargs != 0 else ""
                meaning = formatter._expand_help(action) if action.help else ""
                required = " (required)" * bool(action.required and action.option_strings)
                rows.append((" ".join([*action.option_strings[-1:], values]).strip(), meaning + required))

    for name, (module, summary) in (service.COMMANDS | science.COMMANDS).items():
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(module).add_arguments(parser)
        describe(name, summary, parser)
    users = defaultdict(list)
    for name, (_, rows) in parsers.items():
        for row in rows:
            users[row].append(name)
    shared = {row for row, names in users.items() if len(names) >= MIN_SHARED and row[0].startswith("-")}
    yield from ("", "## Options of several commands", "", "| option | meaning |", "|---|---|")
    yield from (f"| `{cell(flag)}` | {cell(meaning)} |" for flag, meaning in sorted(shared))
    for name, (summary, rows) in parsers.items():
        yield from ("", f"## {name}", "", f"{summary[:1].upper()}{summary[1:]}.")
        if own := [row for row in rows if row not in shared]:
            yield from ("", "| argument | meaning |", "|---|---|")
            yield from (f"| `{cell(flag)}` | {cell(meaning)} |" for flag, meaning in own)
        if common := [f"`{flag.split()[0]}`" for flag, meaning in rows if (flag, meaning) in shared]:
            yield from ("", f"It takes {', '.join(common)}.")


def routes() -> Iterator[str]:
    from drf_spectacular.generators import SchemaGenerator

    yield from ("", "| route under `/api/v1/` | methods |", "|---|---|")
    for path, operations in sorted(SchemaGenerator().get_schema(public=True)["paths"].items()):
        yield f"| `{path.removeprefix('/api/v1/')}` | {', '.join(map(str.upper, operations))} |"


def settings() -> Iterator[str]:
    from locator.profile.profiles import GROUPS

    for key, group in GROUPS.items():
        yield from ("", f"### `{key}`", "", "| name | on the page | default | meaning |", "|---|---|---|---|")
        for name, each in group.settings().items():
            default = ", ".join(each.default) if each.kind is tuple else each.default
            default = {None: "automatic", "": "none"}.get(default, re.sub(r"\.0$", "", str(default)))
            default = default.lower() if each.kind is bool else default
            yield f"| `{name}` | {cell(each.label)} | {default} | {cell(each.help)} |"


PAGES: dict[str, Callable[[], Iterator[str]]] = {
    "commands.md": commands,
    "api.md": routes,
    "settings.md": settings,
}


def current_text(name: str) -> str:
    head, mark, _ = (REFERENCE / name).read_text(encoding="utf-8").partition(MARK)
    return head + mark + "".join(f"{line}\n" for line in PAGES[name]())


if __name__ == "__main__":
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "monitor.settings")
    django.setup()
    for page in PAGES:
        (REFERENCE / page).write_text(current_text(page), encoding="utf-8")
