"""``seisloci examples``: load the example data, remove all of it, or write the synthetic network to files."""

import argparse
from pathlib import Path

from monitor.commands.site import add_site_arguments, site_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=("load", "remove", "write"))
    parser.add_argument(
        "--folder", default=".", metavar="D", help="where write puts its files (default: here)"
    )
    add_site_arguments(parser)


def run(arguments: argparse.Namespace) -> int | None:
    if arguments.action != "write":
        return _change_site(arguments)
    from locator.synthetic.scenes.month_files import write_files

    print("Wrote", ", ".join(map(str, write_files(Path(arguments.folder)))))
    return None


@site_command
def _change_site(arguments: argparse.Namespace) -> None:
    from monitor.examples.services import load_examples, remove_examples

    if arguments.action == "load":
        load_examples()
        print("The examples are loaded; the site's workers locate them.")
    else:
        print(f"Removed {remove_examples():,} example events, and the other example data with them.")
