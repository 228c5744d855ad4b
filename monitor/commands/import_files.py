"""``seisloci import``: store files of any kind that a site takes."""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from locator.cli.input_options import add_reading_arguments, reading_choices
from locator.cli.output import add_format_argument, print_json, warn
from locator.errors import InputError, SeislociError
from locator.formats import css, detect
from monitor.commands.site import add_site_arguments, site_command

if TYPE_CHECKING:
    from monitor.jobs.models import Job

WARNINGS_SHOWN = 25
# Long enough for this process to claim its own job before a worker sees it.
HEAD_START_S = 10.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="files, or folders of them")
    add_site_arguments(parser)
    parser.add_argument("--wait", action="store_true", help="return only when the files' jobs are done")
    parser.add_argument(
        "--loose", action="store_true", help="store picks without their events, for association"
    )
    add_reading_arguments(parser)
    add_format_argument(parser)


@site_command
def run(arguments: argparse.Namespace) -> None:
    from monitor.commands.progress import ProgressLine, wait_for
    from monitor.imports import services as imports
    from monitor.jobs.models import Job, JobState
    from monitor.jobs.runner import run_next

    started, line = time.monotonic(), ProgressLine()
    options: dict[str, Any] = reading_choices(arguments) | ({"loose": True} if arguments.loose else {})
    staged = []
    for path in _files(arguments.files):
        with path.open("rb") as stream:
            staged.append(imports.stage(stream, path.name))
    files = imports.bundled(staged)
    # Every file is read through before any is stored, so a broken one leaves the site as it was.
    for file in files:
        line.show(f"Checking {file.name}")
        try:
            imports.check(file, **options)
        finally:
            line.clear()

    jobs = []
    for file in sorted(files, key=lambda file: imports.importer(file, **options).order):
        job = imports.submit(file, delay_s=HEAD_START_S, **options)
        job = run_next(Job.objects.filter(pk=job.pk, state=JobState.QUEUED), line.show_job) or job
        line.clear()
        if job.error:
            raise SeislociError(job.error)
        jobs.append(job)
    if arguments.wait:
        # An earlier import of the same file, left without workers, holds the jobs for its events.
        earlier = Job.objects.filter(kind="import", arguments__token__in=[file.token for file in files])
        wait_for(list(earlier), line)
    _report(jobs, arguments, time.monotonic() - started)


def _files(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        if not path.is_dir():
            yield from (
                (each for each in css.fellows(path) if each == path or each.stat().st_size)
                if path.is_file()
                else [path]
            )
        elif inside := sorted(file for file in path.rglob("[!.]*") if file.is_file()):
            yield from _without_other_tables(inside)
        else:
            raise InputError("the folder holds no files", str(path))


def _without_other_tables(paths: list[Path]) -> list[Path]:
    """A CSS3.0 database has many more tables than those that are read, and a descriptor without a suffix."""
    read = (*css.EVENT_TABLES, *css.STATION_TABLES)
    databases = {path.with_suffix("") for path in paths if path.suffix[1:] in read}
    others = [
        path
        for path in paths
        if path.with_suffix("") in databases and (not path.stat().st_size or not _is_readable(path))
    ]
    if others:
        warn(f"not used: the tables {', '.join(path.name for path in others)}")
    return [path for path in paths if path not in others]


def _is_readable(path: Path) -> bool:
    try:
        return bool(detect(path))
    except InputError:
        return path.suffix[1:] in (*css.EVENT_TABLES, *css.STATION_TABLES)


def _report(jobs: list["Job"], arguments: argparse.Namespace, seconds: float) -> None:
    from monitor.jobs import queries

    entries = [_entry(job) for job in jobs]
    for entry in entries:
        for warning in entry["warnings"][:WARNINGS_SHOWN]:
            warn(f"{entry['file']}: {warning.removeprefix(entry['file']).lstrip(':, ')}")
        if (more := len(entry["warnings"]) - WARNINGS_SHOWN) > 0:
            warn(f"{entry['file']}: and {more:,} more, on the page of job {entry['job']}")
        for failure in entry["failures"]:
            warn(f"{entry['file']}: {failure}")
    if arguments.format == "json":
        print_json({"files": entries, "seconds": round(seconds, 1)})
        return
    for entry in entries:
        outcomes = ", ".join(f"{count:,} {status}" for status, count in entry["locations"].items())
        print(f"{entry['file']}: {entry.get('summary', 'queued')}" + (f"; {outcomes}" if outcomes else ""))
    if arguments.wait:
        print(f"Done in {seconds:.1f} s.")
    elif queries.unfinished().filter(pk__in=[job.pk for job in jobs]).exists():
        print("Jobs are queued: `seisloci serve` runs them, and so does `seisloci import --wait`.")


def _entry(job: "Job") -> dict[str, Any]:
    from monitor.events.job_requests import location_counts
    from monitor.jobs import queries
    from monitor.jobs.models import JobState

    job.refresh_from_db()
    return {
        "file": job.arguments["name"],
        "job": job.pk,
        **job.result,
        "locations": location_counts(job),
        "warnings": queries.warnings_of(job),
        "failures": list(job.followers.filter(state=JobState.FAILED).values_list("error", flat=True)),
    }
