"""``seisloci index``: use an existing waveform archive where it lies."""

import argparse
from pathlib import Path

from locator.cli.output import warn
from monitor.commands.site import add_site_arguments, site_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="an SDS archive, or any folder of waveform files"
    )
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--scan", action="store_true", help="also queue the detector for the data that are there now"
    )
    choice.add_argument(
        "--forget", action="store_true", help="take the folder out of the index; its files stay"
    )
    add_site_arguments(parser)


@site_command
def run(arguments: argparse.Namespace) -> None:
    from monitor.commands.progress import ProgressLine
    from monitor.waveforms.services.folders import forget_folder, index_folder

    if arguments.forget:
        forget_folder(arguments.folder)
        print(f"{arguments.folder} is no longer indexed.")
        return
    line = ProgressLine()
    try:
        indexed = index_folder(
            arguments.folder, scan=arguments.scan, progress=lambda done: line.show(f"{done:,} files")
        )
    finally:
        line.clear()
    for warning in indexed.warnings:
        warn(warning)
    print(f"{arguments.folder}: {indexed.summary}. The site's workers follow its changes from now on.")
