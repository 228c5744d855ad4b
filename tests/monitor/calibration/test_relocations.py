import pytest

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, distance_azimuth
from monitor.calibration import queries as calibrations
from monitor.calibration.services import references, versions
from monitor.errors import ConflictError
from monitor.events import convert, services
from monitor.events.models import Origin
from monitor.relocation import queries
from monitor.relocation import services as relocations
from tests.monitor.calibration.shots import review, store_shots


@pytest.fixture
def events(run_jobs):
    """Three events that were located before a calibration was learnt from others."""
    located = store_shots(3, locate=True, first_day=20, seed=4)
    run_jobs()
    for event in store_shots(6):
        references.mark_reference(event, event.origins.get(), "sam")
    run_jobs()
    return located


def start():
    return versions.start_relocation(calibrations.active_version(), "start=2020-01-15", "sam")


def error_km(event):
    event.refresh_from_db()
    truth = event.origins.get(reported=True)
    return distance_azimuth(truth.latitude, truth.longitude, event.latitude, event.longitude)[0] * KM_PER_DEG


def test_a_preview_changes_nothing_and_a_commit_stores_what_it_showed(events, run_jobs):
    origins, relocation = Origin.objects.count(), start()
    with pytest.raises(ConflictError, match="not complete"):
        relocations.commit(relocation, "sam")
    run_jobs()
    summary = queries.summarise(relocation)
    assert summary.outcomes == {"previewed": 3}
    assert summary.median_shift_km > 1 and summary.median_rms_after_s < summary.median_rms_before_s / 2
    assert Origin.objects.count() == origins
    assert min(map(error_km, events)) > 1

    relocations.commit(relocation, "sam")
    run_jobs()
    assert max(map(error_km, events)) < 0.6
    for move in relocation.moves.all():
        assert (move.outcome, move.event.latitude) == ("moved", move.latitude)
        assert (
            move.event.preferred_origin.calibration
            == move.event.preferred_magnitude.calibration
            == str(relocation.version_id)
        )
    with pytest.raises(ConflictError, match="already"):
        relocations.commit(relocation, "sam")


@pytest.mark.parametrize("replace_reviewed", [False, True])
def test_reviewed_and_changed_events_are_protected(events, run_jobs, replace_reviewed):
    reviewed, changed, _ = events
    review(reviewed)
    versions.activate(calibrations.active_version(), "sam", hold=True)
    relocation = start()
    run_jobs()
    with services.changing(changed.pk, "ana", "commit", queue_jobs=False) as edit:
        services.remove_picks(edit, convert.current_picks(changed)[0][-1:])
    relocations.commit(relocation, "sam", replace_reviewed=replace_reviewed)
    run_jobs()
    outcomes = dict(relocation.moves.values_list("event", "outcome"))
    assert (outcomes[reviewed.pk], outcomes[changed.pk]) == (
        "moved" if replace_reviewed else "added",
        "changed",
    )
    assert (error_km(reviewed) < 0.6) == replace_reviewed
    assert (reviewed.origins.count(), changed.origins.count()) == (3, 2)


def test_events_that_would_move_too_far_stay(events, run_jobs):
    relocation = start()
    run_jobs()
    farthest, second, _ = relocation.moves.all()
    relocations.commit(relocation, "sam", max_shift_km=second.shift_km)
    run_jobs()
    assert queries.summarise(relocation).outcomes == {"too_far": 1, "moved": 2}
    assert error_km(farthest.event) > 1


def test_only_the_active_version_can_be_committed(events, run_jobs):
    relocation = start()
    run_jobs()
    versions.roll_back("sam")
    with pytest.raises(ConflictError, match="activate version"):
        relocations.commit(relocation, "sam")


@pytest.mark.parametrize(
    ("query", "message"),
    [("min_magnitude=x", "min_magnitude"), ("colour=red", "filtered by colour"), ("", "no event")],
)
def test_a_filter_that_selects_nothing_sensible_is_refused(db, query, message):
    with pytest.raises(InputError, match=message):
        versions.start_relocation(None, query, "sam")
