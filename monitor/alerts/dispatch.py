"""One attempt at one delivery. Its job sees to the retries."""

import hashlib
import hmac
import json
import smtplib

import requests
from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from locator.errors import SeislociError
from locator.times import format_time
from monitor.accounts.address_guard import AddressRefused, session
from monitor.alerts.models import Alert, Delivery

WEBHOOK_TIMEOUT_S = 10.0


class DeliveryError(SeislociError):
    """Why an attempt failed. It never quotes the address, since every viewer can read a job's error."""


def deliver(delivery: Delivery) -> None:
    if delivery.sent_at:
        return
    row = Delivery.objects.filter(pk=delivery.pk)
    try:
        (_send_email if delivery.channel == Delivery.Channel.EMAIL else _send_webhook)(delivery)
    except DeliveryError as error:
        row.update(error=str(error))
        raise
    row.update(sent_at=timezone.now(), error="")


def _link(alert: Alert) -> str:
    return settings.SITE_URL.rstrip("/") + alert.path


def _send_email(delivery: Delivery) -> None:
    alert = delivery.alert
    if not settings.EMAIL_HOST:
        raise DeliveryError("this site has no mail server; set SEISLOCI_EMAIL_URL")
    message = EmailMessage(
        subject=" ".join(f"[Seisloci] {alert.title}".split()),
        body=f"{alert.title}\n{alert.text}\n\n{_link(alert)}\n\nRaised by the rule “{alert.rule_name}”.\n",
        to=[delivery.address],
        headers={"Message-ID": f"<{delivery.key}@seisloci>", "Auto-Submitted": "auto-generated"},
    )
    try:
        message.send()
    except smtplib.SMTPRecipientsRefused as error:
        raise DeliveryError("the mail server refused the address") from error
    except smtplib.SMTPResponseException as error:
        raise DeliveryError(f"the mail server answered {error.smtp_code}") from error
    except OSError as error:
        raise DeliveryError(f"the mail server cannot be reached ({type(error).__name__})") from error


def _send_webhook(delivery: Delivery) -> None:
    alert = delivery.alert
    if alert.rule is None:
        raise DeliveryError("its rule has been deleted")
    payload = {
        "id": alert.pk,
        "kind": alert.kind,
        "rule": alert.rule_name,
        "title": alert.title,
        "text": alert.text,
        "url": _link(alert),
        "raised_at": format_time(alert.raised_at),
        "details": alert.details,
    }
    body = json.dumps(payload).encode()
    headers = {
        "Content-Type": "application/json",
        "Idempotency-Key": str(delivery.key),
        "Seisloci-Signature": "sha256="
        + hmac.new(alert.rule.secret.encode(), body, hashlib.sha256).hexdigest(),
    }
    try:
        # A redirect would turn the POST into a GET that seems to succeed. The answer's body is never read.
        with (
            session() as http,
            http.post(
                delivery.address,
                body,
                headers=headers,
                timeout=WEBHOOK_TIMEOUT_S,
                allow_redirects=False,
                stream=True,
            ) as response,
        ):
            status = response.status_code
    except AddressRefused as error:
        raise DeliveryError(
            "the webhook's host cannot be found or is not allowed; save the rule to see why"
        ) from error
    except requests.RequestException as error:
        raise DeliveryError(f"the webhook cannot be reached ({type(error).__name__})") from error
    if not 200 <= status < 300:
        raise DeliveryError(f"the webhook answered {status}")
