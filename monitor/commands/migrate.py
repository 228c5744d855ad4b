"""``seisloci migrate``: bring a site's database up to this version."""

import argparse

from monitor.commands.site import add_site_arguments, site_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_site_arguments(parser)


@site_command
def run(arguments: argparse.Namespace) -> None:
    print("The database is up to date.")
