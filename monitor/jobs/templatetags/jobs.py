from django import template

from monitor.jobs import queries
from monitor.jobs.models import Job

register = template.Library()


@register.filter
def with_followers(job: Job) -> Job:
    """So that any page can show a job's progress without preparing it."""
    return job if "following" in vars(job) else queries.with_followers([job])[0]
