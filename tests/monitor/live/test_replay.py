from datetime import timedelta

import obspy
import pytest

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG, distance_azimuth
from locator.synthetic.scenes import endless
from locator.times import format_time, to_seconds
from monitor.events.models import Event, Pick
from monitor.examples.services import install_network, remove_examples
from monitor.live.replay import Recording
from monitor.stations.models import Station
from monitor.waveforms import archive
from monitor.waveforms.models import Segment
from tests.catalogue import TIME, exact_picks, make_network

pytestmark = pytest.mark.usefixtures("db", "site_dir")


def test_the_demonstration_s_earthquake_is_found_where_it_was_put_and_can_be_removed(run_jobs):
    install_network(endless.NETWORK)
    start = TIME - timedelta(seconds=25)
    for seconds in range(0, 85, 17):
        piece = start + timedelta(seconds=seconds)
        archive.store(endless.traces(piece, piece + timedelta(seconds=17)))
        run_jobs()
    event, truth = Event.objects.get(), endless.quake(int(to_seconds(TIME) // 60))
    apart_deg, _, _ = distance_azimuth(
        event.latitude, event.longitude, truth.origin.latitude, truth.origin.longitude
    )
    assert apart_deg * KM_PER_DEG < 3
    assert (event.magnitude_type, event.magnitude) == ("ML", pytest.approx(truth.magnitude, abs=0.25))
    assert event.synthetic and event.example

    remove_examples()
    assert [model.objects.count() for model in (Event, Pick, Station, Segment)] == [0] * 4


def test_a_real_record_played_in_pieces_is_archived_whole(tmp_path):
    stream = obspy.read()
    stream.write(tmp_path / "record.mseed", "MSEED")
    recording = Recording.from_files([tmp_path / "record.mseed"], None)
    (start, end), piece = recording.spans[0], timedelta(seconds=7.003)
    pieces = [recording.traces(start + n * piece, start + (n + 1) * piece) for n in range(5)]
    assert sum(archive.store(traces).known for traces in pieces) == 0
    assert archive.fetch([stream[0].id], start, end).merge()[0].data == pytest.approx(stream[0].data)


def test_picks_are_played_in_order_at_the_asked_pace_and_idle_years_are_skipped(
    tmp_path, run_jobs, monkeypatch
):
    stations = make_network()
    picks = exact_picks(stations) + exact_picks(stations, time=TIME - timedelta(days=900))
    rows = "".join(f"{pick.station},{pick.phase},{format_time(pick.time)}\n" for pick in picks)
    (tmp_path / "picks.csv").write_text("station,phase,time\n" + rows)
    ending = TIME + timedelta(days=30)
    recording, sleeps = Recording.from_files([tmp_path / "picks.csv"], ending), []
    monkeypatch.setattr("monitor.live.replay.time.sleep", sleeps.append)
    monkeypatch.setattr("monitor.live.replay.time.monotonic", lambda: sum(sleeps))
    for reached in recording.play(speed=10):
        assert not Pick.objects.filter(time__gte=reached).exists()
    monkeypatch.undo()
    assert sum(sleeps) == pytest.approx(recording.duration.total_seconds() / 10)
    assert recording.duration < timedelta(minutes=3)
    run_jobs()
    assert Event.objects.count() == 2
    assert timedelta() < ending - Event.objects.latest("time").time < timedelta(minutes=2)


def test_files_without_data_are_refused_and_change_nothing(tmp_path):
    (tmp_path / "stations.csv").write_text("station,latitude,longitude\nA,1,2\n")
    with pytest.raises(InputError, match="no waveforms and no picks"):
        Recording.from_files([tmp_path / "stations.csv"], None)
    assert not Station.objects.exists()
