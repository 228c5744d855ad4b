"""``seisloci examples``: load the example data, or remove all of it."""

import argparse

from monitor.commands.site import add_site_arguments, site_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=("load", "remove"))
    add_site_arguments(parser)


@site_command
def run(arguments: argparse.Namespace) -> None:
    from monitor.examples.services import load_examples, remove_examples

    if arguments.action == "load":
        load_examples()
        print("The examples are loaded; the site's workers locate them.")
    else:
        print(f"Removed {remove_examples():,} example events, and the other example data with them.")
