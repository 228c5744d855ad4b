from itertools import count

import pytest
from django.db import models
from django.utils import timezone

from monitor.calibration.models import Mark
from monitor.events.models import Event
from monitor.events.services import merge_events
from monitor.waveforms.models import Measurement

pytestmark = pytest.mark.django_db

RELATIONS = [
    relation.field
    for relation in Event._meta.get_fields(include_hidden=True)
    if isinstance(relation, models.ManyToOneRel)
]
_numbers = count(1)


def some_row(table, **given):
    """A row of any table, with made-up values in the columns that need one."""
    for field in table._meta.concrete_fields:
        if field.name in given or field.null or field.has_default() or field.auto_created:
            continue
        if field.is_relation:
            given[field.name] = some_row(field.related_model)
        elif isinstance(field, models.DateField):
            given[field.name] = timezone.now()
        elif isinstance(field, models.CharField | models.TextField):
            given[field.name] = str(next(_numbers))
        else:
            given[field.name] = 1
    return table._base_manager.create(**given)


@pytest.fixture
def target():
    return Event.objects.create()


@pytest.fixture
def other():
    return Event.objects.create()


@pytest.mark.parametrize("field", RELATIONS, ids=lambda field: f"{field.model.__name__}.{field.name}")
def test_a_merge_hands_over_the_rows_of_every_relation(field, target, other):
    row = some_row(field.model, **{field.name: other})
    merge_events(target.pk, other.pk, "ana")
    rows = field.model._base_manager.filter(**{field.name: target})
    assert rows.filter(pk=target.pk if field.primary_key else row.pk).exists()


def test_a_station_in_both_events_costs_no_measurement(target, other):
    for event, station, distance_deg in [(target, "BOTH", 1), (other, "BOTH", 2), (other, "ONE", 3)]:
        Measurement.objects.create(event=event, station=station, distance_deg=distance_deg)
    merge_events(target.pk, other.pk, "ana")
    assert list(target.measurements.values_list("station", "distance_deg")) == [("BOTH", 1), ("ONE", 3)]
    change = target.changes.get(action="merge")
    [kept] = change.details["set_aside"]
    assert (kept["fields"]["station"], kept["fields"]["distance_deg"]) == ("BOTH", 2)
    assert "1 measurement" in change.summary


def test_of_two_marks_the_targets_stands_and_the_other_is_on_record(target, other):
    Mark.objects.create(event=target, author="ana")
    Mark.objects.create(event=other, author="sam")
    merge_events(target.pk, other.pk, "ana")
    assert Mark.objects.get().author == "ana"
    [kept] = target.changes.get(action="merge").details["set_aside"]
    assert (kept["model"], kept["fields"]["author"]) == ("calibration.mark", "sam")
