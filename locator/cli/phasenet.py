"""``seisloci phasenet``: install, check or remove PhaseNet's weights."""

import argparse
from pathlib import Path

from locator.errors import InputError
from locator.picking.phasenet import weights


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=("install", "status", "remove"))
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--from",
        dest="sources",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="install from a folder, a zip archive or the two files, with no download",
    )
    source.add_argument("--url", help="download from this mirror of the makers' folder")
    parser.add_argument(
        "--data-dir", type=Path, metavar="D", help="the site's folder (default: as for serve)"
    )


def run(arguments: argparse.Namespace) -> None:
    data_dir = arguments.data_dir and arguments.data_dir.expanduser()
    if arguments.action == "install":
        local = (content for path in arguments.sources or () for content in weights.read_local(path))
        folder = weights.install(local if arguments.sources else weights.download(arguments.url), data_dir)
        print(f"Installed PhaseNet's weights in {folder}. They are by {weights.CREDIT}.")
    elif arguments.sources or arguments.url:
        raise InputError("--from and --url go with install")
    elif arguments.action == "remove":
        weights.remove(data_dir)
    if used := weights.weights_folder(data_dir):
        weights.load_network(used)
        named = f", which {weights.FOLDER_VARIABLE} names" if weights.named_folder() else ""
        print(f"PhaseNet picks with the weights in {used}{named}, unless a profile says otherwise.")
    else:
        print("PhaseNet's weights are not installed, so the classical picker is used.")
