import hashlib
import hmac
import json
from datetime import timedelta

import pytest
from django.utils import timezone

from locator.model import Magnitude, Origin
from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.alerts import conditions, services, watchdog
from monitor.alerts.models import Alert, Delivery, Rule
from monitor.events import services as events
from monitor.jobs.models import Job
from monitor.jobs.services import enqueue, retry
from tests.catalogue import make_event, make_network
from tests.monitor.alerts.receivers import Hook, Mail, serving
from tests.monitor.health.archive import store_noise

pytestmark = pytest.mark.django_db


@pytest.fixture
def hook(settings):
    settings.OUTGOING_PRIVATE_NETWORKS = ["127.0.0.0/8"]
    with serving(Hook) as server:
        server.url = f"http://127.0.0.1:{server.port}/hook?token=hush"
        yield server


@pytest.fixture
def mail(settings):
    with serving(Mail) as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


@pytest.fixture
def admin(client):
    client.force_login(create_user("ada", Role.ADMIN))
    return client


def rule(kind="event", name="Watch", **fields):
    return services.save_rule(Rule(name=name, kind=kind, **fields))


def reported(magnitude=5.0, age_h=1, latitude=-17.0, longitude=179.9):
    time = timezone.now() - timedelta(hours=age_h)
    origin = Origin(time=time, latitude=latitude, longitude=longitude, depth_km=10)
    sizes = [] if magnitude is None else [Magnitude(type="mb", value=magnitude)]
    return make_event(name=f"{magnitude} {age_h} {longitude}", picks=[], origins=[origin], magnitudes=sizes)


def test_a_located_event_reaches_page_mail_and_webhook_once(admin, hook, mail, run_jobs, settings):
    settings.SITE_URL = "https://seisloci.example.org/"
    watch = rule(emails="a@example.org; b@example.org", webhook_url=hook.url)
    event = make_event(make_network(), time=timezone.now() - timedelta(minutes=5))
    run_jobs()
    with events.changing(event.pk, "ana", "commit") as edit:
        events.review(edit, "confirmed")
    run_jobs()

    ((headers, body),) = hook.received
    assert json.loads(body)["url"] == f"https://seisloci.example.org/events/{event.pk}/"
    assert json.loads(body)["details"]["latitude"] == pytest.approx(46, abs=0.1)
    assert (
        headers["Seisloci-Signature"]
        == "sha256=" + hmac.new(watch.secret.encode(), body, hashlib.sha256).hexdigest()
    )
    assert [message["To"] for message in mail.received] == ["a@example.org", "b@example.org"]
    assert mail.received[0]["Subject"] == f"[Seisloci] Event, {edit.event.place} (synthetic)"
    assert edit.event.place in admin.get("/alerts/banner/").text

    Job.objects.filter(kind=services.DELIVERY_JOB).update(state="queued")
    run_jobs()
    assert (len(hook.received), len(mail.received), Alert.objects.count()) == (1, 2, 1)


@pytest.mark.parametrize(
    ("event", "raised"),
    [
        ({}, True),
        ({"magnitude": 4.4}, False),
        ({"magnitude": None}, False),
        ({"longitude": 178.0}, False),
        ({"age_h": 25}, False),
    ],
)
def test_an_event_rule_takes_region_magnitude_and_age(event, raised):
    rule(min_magnitude=4.5, latitude=-17, longitude=-179.8, radius_km=100)
    rule(enabled=False)
    reported(**event)
    assert Alert.objects.count() == raised


@pytest.mark.parametrize(("status", "raised"), [("confirmed", 1), ("rejected", 0)])
def test_a_rule_can_wait_for_the_review(status, raised):
    rule(reviewed_only=True)
    event = reported()
    assert not Alert.objects.exists()
    with events.changing(event.pk, "ana", "commit") as edit:
        events.review(edit, status)
    assert Alert.objects.count() == raised


def test_a_failed_delivery_is_retried_alone_under_one_key(hook, mail, run_jobs):
    rule(emails="a@example.org", webhook_url=hook.url)
    hook.answers, mail.answers = [500, 302], [451]
    reported()
    for _ in range(2):
        run_jobs(allow_failures=True)
    assert [(d.state, d.error) for d in Delivery.objects.all()] == [
        ("sent", ""),
        ("retrying", "the webhook answered 302"),
    ]
    run_jobs()
    assert len(mail.received) == 1 and len(hook.received) == 3
    assert len({headers["Idempotency-Key"] for headers, _ in hook.received}) == 1


def test_a_delivery_that_keeps_failing_ends_failed_and_can_be_retried(admin, hook, run_jobs):
    rule(webhook_url=hook.url)
    hook.answers = [503] * 8
    reported()
    for _ in range(8):
        run_jobs(allow_failures=True)
    assert "webhook failed" in admin.get("/alerts/").text
    retry(Delivery.objects.get().job)
    run_jobs()
    assert Delivery.objects.get().state == "sent"


def test_a_webhook_that_is_no_longer_allowed_is_not_called_nor_its_address_shown(
    client, hook, run_jobs, settings
):
    rule(webhook_url=hook.url)
    settings.OUTGOING_PRIVATE_NETWORKS = []
    reported()
    run_jobs(allow_failures=True)
    assert not hook.received and "not allowed" in Delivery.objects.get().error
    client.force_login(create_user("vic", Role.VIEWER))
    for path in ("/alerts/", "/api/v1/alerts/", "/api/v1/jobs/"):
        assert "hush" not in client.get(path).text
    assert client.get("/api/v1/alert-rules/").status_code == 403


def test_a_station_is_alerted_once_for_each_silence(site_dir):
    rule("silent", stations="xx.t0[12], OLD", minutes=30)
    now = timezone.now()
    for code, age in (
        ("T01", timedelta(hours=1)),
        ("T02", timedelta()),
        ("T03", timedelta(hours=1)),
        ("OLD", timedelta(days=30)),
    ):
        store_noise(code, now - age - timedelta(seconds=60), 60)
    for _ in range(2):
        conditions.check_stations()
    assert [alert.title for alert in services.new_alerts()] == ["XX.T01 is silent"]
    store_noise("T01", now - timedelta(minutes=6), 60)
    conditions.check_stations()
    assert not services.new_alerts().exists()
    Rule.objects.update(minutes=2)
    conditions.check_stations()
    assert Alert.objects.filter(subject="XX.T01").count() == 2


def test_the_web_process_reports_a_stalled_queue_without_any_worker(hook, run_jobs):
    rule("queue", minutes=5, webhook_url=hook.url)
    waiting = enqueue("silent-stations")
    watchdog.look()
    assert not Alert.objects.exists()
    Job.objects.update(run_after=timezone.now() - timedelta(minutes=6))
    for _ in range(2):
        watchdog.look()
    assert [json.loads(body)["title"] for _, body in hook.received] == ["The queue has stalled"]
    assert Job.objects.get(pk=waiting.pk).state == "queued" and services.new_alerts().exists()
    run_jobs()
    Job.objects.filter(pk=enqueue("silent-stations").pk).update(run_after=timezone.now() - timedelta(hours=1))
    watchdog.look()
    assert not services.new_alerts().exists()


def test_markup_and_line_breaks_in_a_name_stay_text(admin, mail, run_jobs):
    watch = rule(name="<b>x</b>\nBcc: c@example.org", emails="a@example.org")
    admin.post(f"/alerts/rules/{watch.pk}/test/")
    run_jobs()
    (message,) = mail.received
    assert message["Bcc"] is None and message.get_content_type() == "text/plain"
    assert "<b>x" not in admin.get("/alerts/").text and not services.new_alerts().exists()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"latitude": 10}, "needs a latitude, a longitude and a radius"),
        ({"emails": "a@example.org"}, "no mail server"),
        ({"webhook_url": "ftp://example.org/"}, "must start with http"),
    ],
)
def test_a_rule_that_cannot_work_is_refused_on_page_and_api(admin, fields, words, settings):
    settings.EMAIL_HOST = ""
    assert words in admin.post("/alerts/rules/new/?kind=event", {"name": "x", "enabled": "on"} | fields).text
    answer = admin.post("/api/v1/alert-rules/", {"name": "x", "kind": "event"} | fields, "application/json")
    assert answer.status_code == 400 and words in answer.text and not Rule.objects.exists()


def test_a_private_webhook_needs_the_setting(admin, hook, settings):
    settings.OUTGOING_PRIVATE_NETWORKS = []
    page = admin.post(
        "/alerts/rules/new/?kind=queue", {"name": "x", "minutes": 5, "enabled": "on", "webhook_url": hook.url}
    )
    assert "SEISLOCI_PRIVATE_NETWORKS" in page.text


def test_acknowledging_all_spares_an_alert_that_came_after_the_page(admin):
    rule()
    for magnitude in (4, 5, 6):
        reported(magnitude, age_h=magnitude)
    admin.post(f"/alerts/{Alert.objects.all()[1].pk}/acknowledge/", {"earlier": ""})
    (left,) = admin.get("/api/v1/alerts/?new=true").json()["results"]
    assert left["title"].startswith("mb 6.0")
    assert admin.post(f"/api/v1/alerts/{left['id']}/acknowledge/").json()["acknowledged_by"] == "ada"


def test_the_list_takes_no_more_queries_for_more_alerts(admin, hook, django_assert_max_num_queries):
    watch = rule(webhook_url=hook.url)
    for index in range(20):
        services.raise_alert(watch, str(index), title="x", path="/")
    for path in ("/alerts/", "/api/v1/alerts/"):
        with django_assert_max_num_queries(9):
            assert admin.get(path).status_code == 200
