"""``seisloci worker``: one Celery worker, which runs one job at a time."""

import argparse
import os
import sys
import threading
import warnings

from monitor.commands.site import add_site_arguments, site_command

# Bulk work yields the processor to pages and to urgent jobs.
NICENESS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_site_arguments(parser)
    parser.add_argument(
        "--urgent", action="store_true", help="keep free for fresh events and for what analysts ask for"
    )
    parser.add_argument("--attached", action="store_true", help=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> int | None:
    if arguments.attached:
        threading.Thread(target=_end_with_parent, daemon=True).start()
    return _work(arguments)


@site_command
def _work(arguments: argparse.Namespace) -> int | None:
    from celery.exceptions import SecurityWarning

    from monitor.celery import GENERAL_QUEUE, URGENT_QUEUE, app
    from monitor.events.locator_start import warm_up
    from monitor.live import supervisor

    # Before the worker lowers its priority, which its listeners would inherit.
    supervisor.start()
    if arguments.urgent:
        threading.Thread(target=warm_up, daemon=True).start()
    else:
        os.nice(NICENESS)
    # Celery warns against root because of pickled messages, which this application does not accept.
    warnings.simplefilter("ignore", SecurityWarning)
    worker = app.Worker(
        hostname=f"seisloci-{os.getpid()}@%h",
        queues=[URGENT_QUEUE] if arguments.urgent else [URGENT_QUEUE, GENERAL_QUEUE],
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return worker.exitcode


def _end_with_parent() -> None:
    """The parent holds the other end of standard input, which closes however the parent ends."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)
