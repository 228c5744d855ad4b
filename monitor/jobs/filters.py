import django_filters as filters

from monitor.filters import IdFilter
from monitor.jobs.models import Job, JobState


class JobFilter(filters.FilterSet):
    state = filters.MultipleChoiceFilter(choices=JobState.choices, distinct=False)
    parent = IdFilter(label="Set off by this job")
    top = filters.BooleanFilter("parent", "isnull", label="Not set off by another job")

    class Meta:
        model = Job
        fields = ["kind", "periodic"]
