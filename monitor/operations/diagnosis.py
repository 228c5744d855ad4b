"""What is wrong with a set-up, and what to do about it."""

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from django.conf import settings
from django.contrib.auth.models import User
from django.core import checks
from django.db import Error, connection
from django.db.models import Count
from django.utils import timezone

from locator.errors import SeislociError
from locator.traveltime import load_model
from monitor.events.models import MissingStation
from monitor.jobs.models import Job, JobState
from monitor.jobs.runner import due_jobs
from monitor.live.flow import Flow
from monitor.operations.schema import pending_migrations
from monitor.operations.vitals import take_vitals
from monitor.profiles.queries import current_profiles
from monitor.text import first_line
from monitor.waveforms.disk import LOW_BYTES

LONG_WAIT = timedelta(minutes=10)
CLOCK_TOLERANCE_S = 5.0
MAX_STATIONS_NAMED = 8


@dataclass(frozen=True, slots=True)
class Finding:
    part: str
    level: Literal["ok", "warning", "fault"]
    text: str


def diagnose() -> Iterator[Finding]:
    """Changes nothing in the database."""
    yield _data_folder()
    yield from _settings()
    vitals = take_vitals()
    if vitals.broker_error:
        yield Finding("broker", "fault", f"{vitals.broker_error} Start Redis, or correct CELERY_BROKER_URL.")
    else:
        yield Finding("broker", "ok", settings.CELERY_BROKER_URL.partition(":")[0])
    try:
        database = _database()
    except Error as error:
        database = Finding(
            "database", "fault", f"{first_line(error)}. Start it, or correct DATABASE_URL or the data folder."
        )
    yield database
    if database.level != "fault":
        yield _model()
        if vitals.workers and vitals.stalled:
            advice = "Restart them, or add one if a long job has them all."
            yield Finding("workers", "fault", f"{vitals.workers} alive, but due jobs do not start. {advice}")
        elif vitals.workers:
            yield Finding("workers", "ok", f"{vitals.workers} alive")
        else:
            yield Finding("workers", "warning", "None is alive. Run `seisloci serve` or `seisloci worker`.")
        if vitals.shortage and vitals.shortage.daily_bytes:
            yield Finding(
                "archive", "warning", f"{vitals.shortage}. Make room, or set a policy at /retention/."
            )
        if vitals.flow:
            yield from _flow(vitals.flow)
        yield from _contents()


def _flow(flow: Flow) -> Iterator[Finding]:
    for feed in flow.feeds:
        if feed.trouble:
            yield Finding("feeds", "fault", f"{feed.name}: {feed.trouble}.")
        else:
            yield Finding("feeds", "ok", f"{feed.name}, {feed.lag_s:,.0f} s behind")
    if late := flow.late_stations:
        lags = [f"{row} ({'no data' if row.lag_s is None else f'{row.lag_s / 60:,.0f} min'})" for row in late]
        yield Finding(
            "feeds", "warning", f"Late stations, {len(late):,} of {len(flow.stations):,}: {_some(lags)}"
        )
    if flow.set_aside:
        yield Finding(
            "feeds", "warning", f"{flow.set_aside:,} set aside. /feeds/ says why, and retries them."
        )
    if flow.picking_is_late:
        yield Finding("picking", "fault", f"Live data are {flow.picking_lag_s:,.0f} s overdue. Add workers.")


def _some(names: list[str]) -> str:
    return ", ".join(names[:MAX_STATIONS_NAMED]) + (", …" if len(names) > MAX_STATIONS_NAMED else "")


def _data_folder() -> Finding:
    folder = settings.DATA_DIR
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"probe")
    except OSError as error:
        return Finding("data folder", "fault", f"{folder} cannot be written to: {error.strerror}.")
    free = shutil.disk_usage(folder).free
    text = f"{folder}, {free / 1e9:,.1f} GB free"
    if free < LOW_BYTES:
        return Finding("data folder", "warning", f"{text}. Make room before imports begin to fail.")
    return Finding("data folder", "ok", text)


def _settings() -> Iterator[Finding]:
    messages = checks.run_checks(include_deployment_checks=settings.PRODUCTION, tags=[checks.Tags.security])
    for message in messages:
        yield Finding("settings", "fault" if message.is_serious() else "warning", message.msg)
    if not messages:
        yield Finding("settings", "ok", "production" if settings.PRODUCTION else "embedded")


def _model() -> Finding:
    try:
        names = [load_model(profile.model).name for profile in current_profiles().all]
    except (SeislociError, OSError) as error:
        return Finding("model", "fault", f"{error}. Correct SEISLOCI_MODEL, or the profile that names it.")
    return Finding("model", "ok", ", ".join(dict.fromkeys(names)))


def _database() -> Finding:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT current_setting('server_version'), clock_timestamp(), "
                "(SELECT extversion FROM pg_extension WHERE extname = 'postgis')"
            )
            version, time, postgis = cursor.fetchone()
            if postgis is None:
                return Finding(
                    "database", "fault", "It lacks PostGIS. As a superuser: CREATE EXTENSION postgis;"
                )
            if (drift_s := abs((time - timezone.now()).total_seconds())) > CLOCK_TOLERANCE_S:
                return Finding(
                    "database", "fault", f"Its clock and ours differ by {drift_s:.0f} s. Run NTP on both."
                )
            name = f"PostgreSQL {version.split()[0]} with PostGIS {postgis}"
        else:
            cursor.execute("PRAGMA quick_check(1)")
            if (verdict := cursor.fetchone()[0]) != "ok":
                return Finding("database", "fault", f"It is damaged ({verdict}). Restore a backup.")
            name = "SQLite"
    if pending := pending_migrations():
        return Finding("database", "fault", f"It lacks {pending} migrations. Run `seisloci migrate`.")
    return Finding("database", "ok", name)


def _contents() -> Iterator[Finding]:
    if not User.objects.filter(is_superuser=True, is_active=True).exists():
        yield Finding("users", "warning", "There is no admin. The first `seisloci serve` makes one.")
    if late := due_jobs().filter(run_after__lt=timezone.now() - LONG_WAIT).count():
        yield Finding("jobs", "warning", f"{late:,} have waited over ten minutes. Add workers.")
    if failed := Job.objects.filter(state=JobState.FAILED).count():
        yield Finding(
            "jobs", "warning", f"{failed:,} have failed. /jobs/?state=failed says why, and retries them."
        )
    missing = (
        MissingStation.objects.values_list("code").annotate(events=Count("pk")).order_by("-events", "code")
    )
    if codes := [code for code, _ in missing]:
        yield Finding(
            "stations", "warning", f"Picks name {len(codes):,} that cannot be found: {_some(codes)}"
        )
