"""``seisloci replay``: play stored data into a site as if it were live."""

import argparse
import sys
from datetime import datetime, timedelta
from pathlib import Path

from locator.cli.arguments import count, number
from locator.cli.input_options import add_reading_arguments, read_options
from locator.cli.output import cell, print_table
from locator.times import format_time
from monitor.commands.site import add_site_arguments, site_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="waveforms, picks and their stations (default: a synthetic demonstration)",
    )
    parser.add_argument(
        "--speed", type=number(0.1, 1e6), default=5.0, metavar="X", help="times real time (default: 5)"
    )
    parser.add_argument(
        "--minutes", type=count, default=5, metavar="N", help="of the demonstration (default: 5)"
    )
    parser.add_argument("--now", action="store_true", help="move the files' times so that they end now")
    add_site_arguments(parser)
    add_reading_arguments(parser)


@site_command
def run(arguments: argparse.Namespace) -> None:
    from django.utils import timezone

    from monitor.commands.progress import ProgressLine, wait_for
    from monitor.jobs import queries, upkeep
    from monitor.jobs.pool import WorkerPool
    from monitor.live.replay import Recording

    began, line = timezone.now(), ProgressLine()
    if arguments.files:
        recording = Recording.from_files(
            arguments.files, began if arguments.now else None, **read_options(arguments)
        )
    else:
        print("Playing a synthetic network, SR. Its events are examples.", file=sys.stderr)
        recording = Recording.synthetic(timedelta(minutes=arguments.minutes), arguments.speed)
    print(f"This takes about {recording.duration.total_seconds() / arguments.speed:,.0f} s.", file=sys.stderr)
    with WorkerPool() as pool:
        if not upkeep.live_workers():
            pool.start(1)
        for reached in recording.play(arguments.speed):
            line.show(f"Played to {reached:%Y-%m-%d %H:%M:%S}")
        played = timezone.now()
        # On a site with other feeds there is always a next job, so only those soon after the end count.
        while jobs := list(
            queries.unfinished().filter(created_at__range=(began, played + timedelta(minutes=1)))
        ):
            wait_for(jobs, line)
    line.clear()
    _print_events(recording.spans[0][0], recording.spans[-1][1])


def _print_events(start: datetime, end: datetime) -> None:
    from monitor.association.models import SPREAD
    from monitor.events.models import Event

    rows = [
        [
            str(event.pk),
            event.status + (" (synthetic)" if event.synthetic else ""),
            format_time(event.time) if event.time else "-",
            cell(event.latitude, 3),
            cell(event.longitude, 3),
            cell(event.depth_km, 1),
            f"{cell(event.magnitude, 1)} {event.magnitude_type}",
        ]
        for event in Event.objects.filter(time__range=(start - SPREAD, end)).order_by("time")
    ]
    print_table(("event", "status", "time", "latitude", "longitude", "depth km", "magnitude"), rows)
