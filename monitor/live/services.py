"""Every change that an admin makes to the feeds."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from locator.errors import InputError
from monitor.accounts import address_guard
from monitor.accounts.services import audit
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue
from monitor.live.models import Feed, Kind, SetAside

PULL_JOB = "pull"
# With another of these, what was fetched so far says nothing of what is still to fetch.
_SOURCE_FIELDS = ("kind", "address", "streams", "query", "lookback_hours")


def save_feed(feed: Feed, user: Any) -> Feed:
    feed.full_clean()
    if feed.enabled:
        try:
            if feed.kind == Kind.SEEDLINK:
                address_guard.resolve(*feed.server)
            else:
                address_guard.check_url(feed.address)
        except address_guard.AddressRefused as error:
            raise ValidationError({"address": str(error)}) from error
        try:
            if feed.fill_from:
                address_guard.check_url(feed.fill_from)
        except address_guard.AddressRefused as error:
            raise ValidationError({"fill_from": str(error)}) from error
    with transaction.atomic():
        before = Feed.objects.select_for_update().filter(pk=feed.pk).first()
        if before and any(getattr(before, name) != getattr(feed, name) for name in _SOURCE_FIELDS):
            feed.complete_until = feed.reached_at = feed.data_until = None
            feed.receptions.all().delete()
            feed.set_aside.filter(what=SetAside.What.REQUEST).delete()
        if before and before.address != feed.address:
            feed.sequences, feed.wait_until = {}, None
        # A listener that finds its lease gone stops, and the next one starts with the new settings.
        feed.holder, feed.error = "", ""
        feed.held_until = feed.due_at = feed.changed_at = timezone.now()
        feed.save()
        audit(user, f"{'Changed' if before else 'Added'} the feed {feed.name}")
    return feed


@transaction.atomic
def delete_feed(feed: Feed, user: Any) -> None:
    """What the feed has brought stays."""
    audit(user, f"Deleted the feed {feed.name}")
    feed.delete()


def queue_pull(feed: Feed, author: str = "") -> Job:
    if feed.kind == Kind.SEEDLINK:
        raise InputError("a SeedLink feed streams by itself; there is nothing to pull")
    if not feed.enabled:
        raise InputError(f"the feed {feed.name} is switched off")
    arguments, key = {"feed_id": feed.pk}, f"{PULL_JOB}:{feed.pk}"
    return enqueue(
        PULL_JOB, arguments, title=f"Pull {feed.name}", key=key, author=author, periodic=not author
    )
