from datetime import timedelta

import pytest
from django.db import OperationalError, transaction
from django.utils import timezone

from locator.errors import InputError
from monitor.accounts.roles import Role
from monitor.errors import ConflictError
from monitor.jobs import broker, queries, registry, services, upkeep
from monitor.jobs.models import Job, Priority, Schedule
from monitor.jobs.runner import due_jobs, run_next
from monitor.jobs.services import enqueue

pytestmark = pytest.mark.django_db


@pytest.fixture
def declare():
    """Declares the kind of job "test", as the only kind, for one test."""
    real = dict(registry.KINDS)
    registry.KINDS.clear()
    yield lambda work=lambda run: None, **options: registry.job_kind("test", "Test", **options)(work)
    registry.KINDS.clear()
    registry.KINDS.update(real)


def raising(error):
    def work(run):
        raise error

    return work


def stored(job):
    return Job.objects.get(pk=job.pk)


def test_a_job_keeps_its_result_progress_and_warnings(declare, run_jobs):
    def work(run, number):
        run.progress(1, 4, "halving")
        assert (stored(run.job).state, stored(run.job).progress) == ("running", 0.25)
        run.warn("odd")
        run.warn("odd")
        return {"half": number / 2}

    declare(work)
    job = enqueue("test", {"number": 3})
    run_jobs()
    job = stored(job)
    assert (job.state, job.result, job.warnings, job.steps_done) == ("done", {"half": 1.5}, ["odd"], 4)


def test_a_fresh_event_goes_before_bulk_work_that_was_queued_earlier(declare, run_jobs):
    declare()
    bulk, fresh, later_bulk, analyst = (
        enqueue("test", priority=priority)
        for priority in (Priority.BULK, Priority.FRESH, Priority.BULK, Priority.ANALYST)
    )
    assert run_jobs() == [analyst, fresh, bulk, later_bulk]


def test_jobs_with_one_key_are_queued_once_and_never_run_together(declare):
    declare()
    first = enqueue("test", key="k", delay_s=60)
    assert not due_jobs()
    assert enqueue("test", key="k", priority=Priority.FRESH) == first
    assert due_jobs().get().priority == Priority.FRESH
    Job.objects.update(state="running")
    assert enqueue("test", key="k") != first
    assert not due_jobs()


def test_a_job_is_stored_and_announced_only_with_its_transaction(
    declare, monkeypatch, django_capture_on_commit_callbacks
):
    declare()
    wakes = []
    monkeypatch.setattr(broker, "wake", lambda urgent_only=False: wakes.append(urgent_only))
    with django_capture_on_commit_callbacks(execute=True):
        with pytest.raises(ZeroDivisionError), transaction.atomic():
            enqueue("test")
            raise ZeroDivisionError
        enqueue("test", priority=Priority.FRESH)
        assert wakes == []
    assert (Job.objects.count(), wakes) == (1, [False, True])


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (InputError("no such phase", "a.csv", 3), "a.csv, line 3: no such phase"),
        (OSError(28, "No space left on device", "archive"), "archive: No space left on device"),
        (KeyError("x"), "KeyError: 'x'"),
    ],
)
def test_a_failure_has_a_reason_and_can_be_retried(declare, run_jobs, error, reason):
    declare(raising(error))
    job = enqueue("test")
    run_jobs(allow_failures=True)
    assert (stored(job).state, stored(job).error) == ("failed", reason)
    declare()
    services.retry(job)
    run_jobs()
    assert (stored(job).state, stored(job).error) == ("done", "")
    with pytest.raises(ConflictError):
        services.retry(job)


@pytest.mark.parametrize(("error", "retries"), [(OSError("refused"), 2), (OperationalError("gone"), 0)])
def test_declared_retries_and_a_lost_database_lead_to_later_attempts(declare, run_jobs, error, retries):
    declare(raising(error), retries=retries)
    job = enqueue("test")
    states = []
    for _ in range(3):
        run_jobs(allow_failures=True)
        states.append(stored(job).state)
        assert not due_jobs()
    assert states == ["queued", "queued", "failed"]


def test_a_silent_workers_job_is_queued_again_until_it_has_lost_three(declare):
    declare()
    job = enqueue("test")
    Job.objects.update(state="running", attempts=1, worker="elsewhere:1", heartbeat_at=timezone.now())
    upkeep.recover_lost_jobs()
    assert stored(job).state == "running"
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=5))
    upkeep.recover_lost_jobs()
    assert stored(job).state == "queued"
    Job.objects.update(state="running", attempts=3)
    upkeep.recover_lost_jobs()
    assert stored(job).state == "failed"
    assert "lost 3 times" in stored(job).error


def test_a_worker_that_was_given_up_cannot_end_its_successors_attempt(declare):
    declare(lambda run: Job.objects.update(started_at=timezone.now() + timedelta(seconds=1)) and None)
    job = enqueue("test")
    run_next(due_jobs())
    assert stored(job).state == "running"


def test_a_periodic_job_is_queued_once_when_it_is_due_and_has_work(declare):
    work_waiting = []
    declare(every=timedelta(hours=1), when=lambda: bool(work_waiting))

    def jobs_after_the_hour():
        Schedule.objects.update(due_at=timezone.now())
        upkeep.queue_periodic_jobs()
        upkeep.queue_periodic_jobs()
        return Job.objects.count()

    upkeep.queue_periodic_jobs()
    assert jobs_after_the_hour() == 0
    work_waiting.append(True)
    assert jobs_after_the_hour() == 1
    assert jobs_after_the_hour() == 1
    Job.objects.update(state="done")
    assert jobs_after_the_hour() == 2


def test_a_job_is_unfinished_while_any_follower_is(declare):
    declare()
    root = enqueue("test")
    child = enqueue("test", parent=root, steps=20)
    enqueue("test", parent=child, steps=5)
    Job.objects.filter(pk__in=[root.pk, child.pk]).update(state="done")
    Job.objects.filter(pk=child.pk).update(steps_done=20)
    (job,) = queries.with_followers(queries.unfinished())
    assert (job, job.is_busy, job.following.steps_done, job.following.steps_total) == (root, True, 20, 25)


def test_a_job_that_was_queued_already_follows_the_one_that_asks_for_it_again(declare):
    declare()
    waiting, root = enqueue("test", key="once"), enqueue("test")
    assert enqueue("test", key="once", parent=root) == waiting
    assert list(root.followers.all()) == [waiting]


def test_page_and_api_show_a_failure_as_text_and_retry_it(declare, run_jobs, client_as):
    declare(raising(InputError("<b>bad</b>")))
    job = enqueue("test")
    run_jobs(allow_failures=True)
    analyst = client_as(Role.ANALYST)
    for address in ("/jobs/", "/jobs/?state=failed", f"/jobs/{job.pk}/", f"/jobs/{job.pk}/progress/"):
        page = analyst.get(address).text
        assert "&lt;b&gt;bad" in page
        assert ">Retry<" in page
    assert analyst.post(f"/jobs/{job.pk}/retry/").status_code == 302
    run_jobs(allow_failures=True)
    assert analyst.post(f"/api/v1/jobs/{job.pk}/retry/").json()["state"] == "queued"
    assert analyst.post(f"/api/v1/jobs/{job.pk}/retry/").status_code == 409


@pytest.mark.parametrize(("address", "queries"), [("/api/v1/jobs/", 3), ("/jobs/", 6)])
def test_the_job_lists_cost_a_fixed_number_of_queries(
    declare, client, django_assert_num_queries, address, queries
):
    declare()
    for _ in range(10):
        enqueue("test", parent=enqueue("test"))
    with django_assert_num_queries(queries):
        assert client.get(address).status_code == 200
