"""``seisloci doctor``: say what is wrong with a set-up. Exits with 1 if it finds a fault."""

import argparse
from dataclasses import asdict

from locator.cli.output import add_format_argument, print_json, print_table
from monitor.commands.site import add_site_arguments, configure
from monitor.errors import SetupError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_site_arguments(parser)
    add_format_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    try:
        configure(arguments)
    except (SetupError, OSError) as error:
        findings = [{"part": "settings", "level": "fault", "text": str(error)}]
    else:
        from monitor.operations.diagnosis import diagnose

        findings = [asdict(finding) for finding in diagnose()]
    if arguments.format == "json":
        print_json({"findings": findings})
    else:
        print_table(("part", "state", "finding"), (list(finding.values()) for finding in findings))
    return int(any(finding["level"] == "fault" for finding in findings))
