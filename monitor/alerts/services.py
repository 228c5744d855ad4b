"""Keeping rules, and raising, resolving and acknowledging alerts."""

from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from monitor.accounts.address_guard import AddressRefused, check_url
from monitor.accounts.queries import author_name
from monitor.accounts.services import audit
from monitor.alerts.models import Alert, Delivery, Rule
from monitor.jobs.services import enqueue

DELIVERY_JOB = "alert-delivery"


def check_addresses(rule: Rule) -> None:
    """Refuse addresses that could never be reached, each under its field's name."""
    errors = {}
    for address in rule.addresses:
        try:
            validate_email(address)
        except ValidationError:
            errors["emails"] = f"{address} is not an e-mail address."
    if rule.addresses and not settings.EMAIL_HOST:
        errors["emails"] = "This site has no mail server; set SEISLOCI_EMAIL_URL."
    if rule.webhook_url:
        try:
            check_url(rule.webhook_url)
        except AddressRefused as error:
            errors["webhook_url"] = str(error)
    if errors:
        raise ValidationError(errors)


def save_rule(rule: Rule, user: Any = None) -> Rule:
    """Store a rule; raises ``ValidationError``. Switching one off resolves what it had found amiss."""
    rule.full_clean()
    # A receiver that has gone away must not stop its rule from being switched off.
    if rule.enabled:
        check_addresses(rule)
    with transaction.atomic():
        verb = "Changed" if rule.pk else "Added"
        rule.save()
        _resolve(rule.alerts.exclude(kind=rule.kind) if rule.enabled else rule.alerts.all())
        audit(user, f"{verb} the alert rule {rule.name}")
    return rule


@transaction.atomic
def delete_rule(rule: Rule, user: Any = None) -> None:
    """Its alerts stay, under its name."""
    _resolve(rule.alerts.all())
    audit(user, f"Deleted the alert rule {rule.name}")
    rule.delete()


def raise_alert(rule: Rule, subject: str, **fields: Any) -> Alert | None:
    """Raise an alert and queue its deliveries, unless the rule has one open on this subject."""
    if rule.alerts.filter(subject=subject, resolved_at=None).exists():
        return None
    try:
        with transaction.atomic():
            alert = Alert.objects.create(
                rule=rule, rule_name=rule.name, kind=rule.kind, subject=subject, **fields
            )
            addresses = [(Delivery.Channel.EMAIL, address) for address in rule.addresses]
            addresses += [(Delivery.Channel.WEBHOOK, rule.webhook_url)] if rule.webhook_url else []
            for channel, address in addresses:
                delivery = Delivery.objects.create(alert=alert, channel=channel, address=address)
                title = f"Send alert {alert.pk} by {channel.label}"
                delivery.job = enqueue(DELIVERY_JOB, {"delivery_id": delivery.pk}, title=title)
                delivery.save(update_fields=["job"])
    except IntegrityError:
        # Another process has raised it in the meantime.
        return None
    return alert


@transaction.atomic
def raise_test_alert(rule: Rule, user: Any) -> Alert:
    """An alert that only tries the rule's addresses. It is resolved from the start."""
    now = timezone.now()
    alert = raise_alert(
        rule,
        "test",
        title=f"Test of {rule.name}",
        text=f"{author_name(user)} asked for this test. Nothing has happened.",
        path=reverse("alerts:list"),
        details={"test": True},
        resolved_at=now,
    )
    assert alert is not None
    return alert


def resolve_others(rule: Rule, subjects: list[str]) -> None:
    """Resolve the rule's alerts on all but these subjects, so that each may be raised anew."""
    _resolve(rule.alerts.exclude(subject__in=subjects))


def new_alerts() -> QuerySet[Alert]:
    """Those that nobody has acknowledged and that have not passed by themselves."""
    return Alert.objects.filter(resolved_at=None, acknowledged_at=None)


def acknowledge(alerts: QuerySet[Alert], user: Any) -> int:
    return alerts.filter(acknowledged_at=None).update(
        acknowledged_at=timezone.now(), acknowledged_by=author_name(user)
    )


def _resolve(alerts: QuerySet[Alert]) -> None:
    alerts.filter(resolved_at=None).exclude(kind="event").update(resolved_at=timezone.now())
