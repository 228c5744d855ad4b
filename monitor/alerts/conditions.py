"""Testing the rules: on events as they change, and on all else by the clock."""

from collections.abc import Iterable
from datetime import timedelta
from fnmatch import fnmatchcase

from django.db.models import Max, QuerySet
from django.urls import reverse
from django.utils import timezone

from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.model import station_label
from locator.times import format_time
from monitor.alerts import services
from monitor.alerts.models import Kind, Rule
from monitor.events.models import Event, LocationStatus, ReviewStatus
from monitor.health.streams import last_samples
from monitor.jobs.models import Job
from monitor.jobs.runner import due_jobs
from monitor.live.flow import current_flow
from monitor.live.models import Kind as FeedKind
from monitor.text import words
from monitor.waveforms.disk import shortage

# A station last heard before this is an archive's, or closed; it is not newly silent.
FORGOTTEN_AFTER = timedelta(days=7)


def active_rules(kind: Kind) -> QuerySet[Rule]:
    return Rule.objects.filter(kind=kind, enabled=True)


def check_events(events: Iterable[Event]) -> None:
    """A queryset is not read unless there is a rule."""
    if not (rules := list(active_rules(Kind.EVENT))):
        return
    for event in events:
        for rule in rules:
            if _matches(rule, event):
                _raise_event_alert(rule, event)


def check_stations() -> None:
    now = timezone.now()
    heard = {station_label(network, code): time for (network, code), time in last_samples().items()}
    for rule in active_rules(Kind.SILENT):
        patterns = words(rule.stations.upper()) or ["*"]
        silent = {
            label: time
            for label, time in heard.items()
            if now - time > timedelta(minutes=rule.minutes)
            and any(
                fnmatchcase(name, p)
                for p in patterns
                for name in (label.upper(), label.upper().split(".")[-1])
            )
        }
        services.resolve_others(rule, list(silent))
        for label, time in silent.items():
            if now - time < FORGOTTEN_AFTER:
                services.raise_alert(
                    rule,
                    label,
                    title=f"{label} is silent",
                    text=f"Its last sample is from {time:%Y-%m-%d %H:%M} UTC.",
                    path=reverse("health:network"),
                    details={"station": label, "last_sample": format_time(time)},
                )


def check_feeds() -> None:
    """A feed that has never brought anything is late once the wait since its set-up is that long."""
    if not (rules := list(active_rules(Kind.FEED))):
        return
    flow, now = current_flow(), timezone.now()
    for rule in rules:
        limit_s, late = 60.0 * rule.minutes, {}
        for feed in flow.troubled:
            between_s = 0 if feed.kind == FeedKind.SEEDLINK else 60 * feed.interval_minutes
            lag_s = (now - feed.changed_at).total_seconds() if feed.lag_s is None else feed.lag_s - between_s
            if lag_s > limit_s:
                # Every viewer reads alerts, and only admins may read a far server's errors.
                late[f"feed {feed.pk}"] = (f"Feed {feed.pk} is {feed.state}", lag_s)
        if flow.picking_lag_s > limit_s:
            late["picking"] = ("Picking has fallen behind", flow.picking_lag_s)
        services.resolve_others(rule, list(late))
        for subject, (title, lag_s) in late.items():
            text, details = f"Its data are {lag_s / 60:,.0f} minutes late.", {"lag_s": round(lag_s)}
            services.raise_alert(
                rule, subject, title=title, text=text, path=reverse("live:overview"), details=details
            )


def check_disk() -> None:
    for rule in active_rules(Kind.DISK):
        room = shortage()
        services.resolve_others(rule, ["disk"] if room else [])
        if room:
            days = "" if room.days_left is None else f", or {room.days_left:,.0f} days of waveforms"
            services.raise_alert(
                rule,
                "disk",
                title="The disk is nearly full",
                text=f"It has {room.free_bytes / 1e9:,.1f} GB left{days}.",
                path="/retention/",
                details={"free_bytes": room.free_bytes},
            )


def check_queue() -> bool:
    """Whether a rule finds the queue stalled. A long queue that moves is not."""
    rules = list(active_rules(Kind.QUEUE))
    if not rules:
        return False
    # Deliveries are left out: the watchdog runs those itself, which is no sign of a worker.
    waiting = due_jobs().exclude(kind=services.DELIVERY_JOB)
    now, since = timezone.now(), waiting.order_by("run_after").values_list("run_after", flat=True).first()
    if since and (
        started := Job.objects.exclude(kind=services.DELIVERY_JOB).aggregate(at=Max("started_at"))["at"]
    ):
        since = max(since, started)
    stalled = False
    for rule in rules:
        if since is None or now - since < timedelta(minutes=rule.minutes):
            services.resolve_others(rule, [])
            continue
        stalled, count = True, waiting.count()
        services.raise_alert(
            rule,
            "queue",
            title="The queue has stalled",
            text=(
                f"No job has started since {since:%Y-%m-%d %H:%M} UTC, with {count} waiting. Are the "
                "workers running?"
            ),
            path=reverse("jobs:list"),
            details={"waiting": count, "since": format_time(since)},
        )
    return stalled


def _matches(rule: Rule, event: Event) -> bool:
    if event.time is None or event.latitude is None or event.longitude is None:
        return False
    if event.review_status == ReviewStatus.REJECTED or (rule.reviewed_only and not event.is_reviewed):
        return False
    if event.doubtful and not rule.doubtful_too:
        return False
    if rule.max_age_h and timezone.now() - event.time > timedelta(hours=rule.max_age_h):
        return False
    if rule.min_magnitude is not None and (event.magnitude is None or event.magnitude < rule.min_magnitude):
        return False
    if rule.latitude is None or rule.longitude is None or rule.radius_km is None:
        return True
    distance_deg, _, _ = distance_azimuth(rule.latitude, rule.longitude, event.latitude, event.longitude)
    return bool(distance_deg * KM_PER_DEG <= rule.radius_km)


def _raise_event_alert(rule: Rule, event: Event) -> None:
    assert event.time is not None
    size = "Event" if event.magnitude is None else f"{event.magnitude_type or 'M'} {event.magnitude:.1f}"
    depth = "" if event.depth_km is None else f", {event.depth_km:.0f} km deep"
    text = f"{event.time:%Y-%m-%d %H:%M:%S} UTC at {event.latitude:.2f}, {event.longitude:.2f}{depth}."
    text += " Reviewed." if event.is_reviewed else " Not reviewed."
    if event.status == LocationStatus.AMBIGUOUS:
        text += " Another place fits the readings too."
    if event.doubtful:
        text += f" It is doubtful. {event.doubt}"
    columns = (
        "latitude",
        "longitude",
        "depth_km",
        "magnitude",
        "magnitude_type",
        "status",
        "review_status",
        "synthetic",
        "doubtful",
    )
    services.raise_alert(
        rule,
        f"event {event.pk}",
        event=event,
        title=f"{size}, {event.place or event.region}{' (synthetic)' if event.synthetic else ''}",
        text=text,
        path=event.get_absolute_url(),
        details={"event": event.pk, "time": format_time(event.time)}
        | {name: getattr(event, name) for name in columns},
    )
