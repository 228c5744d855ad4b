import pytest

from locator.geodesy import destination
from monitor.calibration import queries
from monitor.calibration.models import Policy, Residual, Version
from monitor.calibration.services import references, versions
from monitor.errors import ConflictError
from monitor.events.job_requests import queue_location
from monitor.events.models import Event
from monitor.examples.registry import examples
from monitor.jobs.models import Job
from monitor.jobs.registry import KINDS
from tests.locator.calibration.simulation import CENTRE, DELAYS_S
from tests.monitor.calibration.shots import review, store_shots

pytestmark = pytest.mark.django_db


def trust_the_truth():
    references.save_policy({"agencies": ["truth"]}, None)


def test_reviews_make_references_and_one_job_for_the_burst(run_jobs):
    good, rejected, untouched = store_shots(3, locate=True)
    [outside] = store_shots(1, locate=True, first_day=9, centre=destination(*CENTRE, 2.5, 0))
    run_jobs()
    assert not KINDS["calibrate"].when()
    review(outside)
    assert not Job.objects.filter(kind="calibrate").exists(), "its gap is too wide to learn from"
    review(good)
    review(rejected)
    review(rejected, "rejected")
    assert list(queries.reference_events()) == [good]
    assert Job.objects.filter(kind="calibrate").count() == 1
    assert KINDS["calibrate"].when()
    references.mark_reference(good, None, "sam")
    references.mark_known_source(untouched, {"latitude": 46.0, "longitude": 8.0, "depth_km": 0.0}, "sam")
    assert list(queries.reference_events()) == [untouched]
    choice = queries.choices([untouched], Policy.current())[untouched.pk]
    assert (choice.origin.latitude, choice.time_known) == (46.0, False)


def test_a_better_version_takes_force_and_is_used_and_recorded(run_jobs):
    store_shots(8)
    trust_the_truth()
    run_jobs()
    version = queries.active_version()
    assert version.error_left < 0.4 and version.rival_error_left == 1
    assert (version.event_count, version.array_count, version.model) == (8, 1, "ak135")
    assert "synthetic" in version.source

    [event] = store_shots(1, locate=True, first_day=20, seed=4)
    run_jobs()
    event.refresh_from_db()
    origin, magnitude = event.preferred_origin, event.preferred_magnitude
    assert origin.calibration == magnitude.calibration == str(version.pk)
    assert origin.arrivals.get(pick__station="T1", pick__phase="P").calibration_s == pytest.approx(
        0.9, abs=0.15
    )
    assert abs(origin.arrivals.get(pick__backazimuth__isnull=False).backazimuth_residual) < 4
    assert magnitude.station_magnitudes.get(pick__station="T3").correction == pytest.approx(-0.4, abs=0.06)


def test_unchanged_references_make_no_new_version(run_jobs):
    events = store_shots(3)
    trust_the_truth()
    run_jobs()
    queue_location([events[0].pk])
    references.queue_update()
    run_jobs()
    assert Version.objects.count() == 1


def test_a_version_that_does_not_beat_the_active_one_waits(run_jobs):
    events = store_shots(8)
    trust_the_truth()
    run_jobs()
    first = queries.active_version()
    for event in events[1:]:
        review(event, "rejected")
    run_jobs()
    second = Version.objects.first()
    assert second.event_count == 1 and second.rival == first
    assert second.error_left == 1 > second.rival_error_left
    assert queries.active_version() == first


def test_the_active_version_is_not_scored_on_what_it_has_seen(run_jobs):
    """Learnt from one event, it fits that event perfectly, but has proved nothing."""
    [event] = store_shots(1)
    trust_the_truth()
    run_jobs()
    assert queries.active_version() is None
    versions.activate(Version.objects.get(), "sam")
    store_shots(1, first_day=5, seed=3)
    run_jobs()
    second = Version.objects.first()
    assert second.rival_error_left > 0.5 > second.error_left
    assert [row["event_count"] for row in second.verdicts] == [2, 2, 2]
    assert Residual.objects.filter(version=second, catalogue_event_id=event.pk).count() == 16 + 8 + 1


def test_a_clock_step_is_reported_and_its_version_replaces_the_old(run_jobs):
    store_shots(8)
    trust_the_truth()
    run_jobs()
    store_shots(6, first_day=8, seed=1, delays_s=DELAYS_S | {"T7": 1.5})
    [job] = [job for job in run_jobs() if job.kind == "calibrate"]
    assert [warning[:20] for warning in job.warnings] == ["T7: times step by +1"]
    assert queries.active_version().step_count == 1


def test_roll_back_walks_back_and_holds(run_jobs):
    store_shots(8)
    trust_the_truth()
    run_jobs()
    first = queries.active_version()
    store_shots(8, first_day=8, seed=1, centre=destination(*CENTRE, 1.5, 0))
    run_jobs()
    second = queries.active_version()
    assert second != first
    versions.activate(second, "sam", hold=True)
    assert versions.roll_back("sam").version == first
    store_shots(2, first_day=19, seed=2)
    run_jobs()
    assert Version.objects.first().error_left < Version.objects.first().rival_error_left
    assert queries.active_version() == first
    assert versions.roll_back("sam").version is None
    with pytest.raises(ConflictError, match="no earlier"):
        versions.roll_back("sam")


def test_the_txar_example_is_learnt_gives_way_to_real_references_and_is_removed(run_jobs):
    [example] = [each for each in examples() if each.name == "txar"]
    example.load()
    example.load()
    run_jobs()
    [score] = Version.objects.get().calibration.scores
    assert (score.count, round(score.raw_rms, 1)) == (37, 8.3)
    assert score.validated_rms < 5.5
    assert queries.active_version().example
    store_shots(3)
    trust_the_truth()
    run_jobs()
    assert [array.station for array in queries.active_version().calibration.arrays] == ["T4"]
    example.remove()
    assert list(Version.objects.all()) == [queries.active_version()]
    assert Event.objects.count() == 3


def test_corrections_of_another_model_are_no_rival(run_jobs, settings, tmp_path):
    """The edit is too small to change a score, but the first version's corrections no longer apply."""
    store_shots(6)
    settings.LOCATOR_MODEL = str(tmp_path / "crust.csv")
    learnt = []
    for mantle_km_s in (8.04, 8.05):
        (tmp_path / "crust.csv").write_text(f"top_km,vp_km_s,vs_km_s\n0,5.8,3.46\n35,{mantle_km_s},4.48\n")
        trust_the_truth()
        run_jobs()
        learnt.append(Version.objects.get(pk=queries.active_version().source_of("time")))
    first, second = learnt
    assert second != first
    assert second.rival_error_left > 2 * first.error_left
