from dataclasses import dataclass
from enum import IntEnum

from django.db import models
from django.urls import reverse
from django.utils import timezone


class Priority(IntEnum):
    """Lower runs first. Work up to ``FRESH`` is urgent: it may also use the workers kept free for it."""

    ANALYST = 0
    FRESH = 10
    NORMAL = 20
    BULK = 30


class JobState(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


# With its name, the author of what a feed brings.
FEED_AUTHOR = "feed "
OPEN_STATES = (JobState.QUEUED, JobState.RUNNING)


@dataclass(frozen=True, slots=True)
class Followers:
    """How far the jobs have come that one job set off."""

    open: int = 0
    failed: int = 0
    steps_done: int = 0
    steps_total: int = 0


class Job(models.Model):
    kind = models.CharField(max_length=64)
    title = models.TextField()
    arguments = models.JSONField(default=dict, blank=True)
    key = models.TextField(blank=True, help_text="Jobs with one key do the same work, and never run at once.")
    priority = models.SmallIntegerField(default=Priority.NORMAL.value, help_text="Lower runs first.")
    parent = models.ForeignKey(
        "self",
        models.CASCADE,
        null=True,
        blank=True,
        related_name="followers",
        help_text="The job that set this one off, such as an import.",
    )
    periodic = models.BooleanField(default=False)
    author = models.TextField(blank=True)

    state = models.CharField(max_length=8, choices=JobState, default=JobState.QUEUED)
    steps_done = models.PositiveBigIntegerField(default=0)
    steps_total = models.PositiveBigIntegerField(default=0, help_text="0 while it is not known.")
    message = models.TextField(blank=True)
    warnings = models.JSONField(default=list, blank=True)
    result = models.JSONField(default=dict, blank=True)
    error = models.TextField(blank=True)

    attempts = models.PositiveSmallIntegerField(default=0)
    worker = models.TextField(blank=True, help_text="Host and process of the latest attempt.")
    created_at = models.DateTimeField(default=timezone.now)
    run_after = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    moved_at = models.DateTimeField(
        null=True, blank=True, db_index=True, help_text="When it last began or reported progress."
    )
    finished_at = models.DateTimeField(null=True, blank=True)

    # Filled in by services.with_followers.
    following = Followers()

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["state", "priority", "id"], name="job_turn"),
            models.Index(fields=["key", "state"], name="job_key"),
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs:detail", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def is_busy(self) -> bool:
        return self.is_open or self.following.open > 0

    @property
    def progress(self) -> float:
        """The share that is done, from 0 to 1."""
        if self.state == JobState.DONE:
            return 1.0
        return min(self.steps_done / self.steps_total, 1.0) if self.steps_total else 0.0


class Schedule(models.Model):
    """When a periodic kind of job is next due. The worker that moves the time on queues the job."""

    kind = models.CharField(max_length=64, primary_key=True)
    due_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.kind


class Worker(models.Model):
    """A worker's sign of life."""

    name = models.TextField(primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
