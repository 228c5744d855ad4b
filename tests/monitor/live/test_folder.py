import pytest

from locator.times import format_time
from monitor.events.models import Event
from monitor.jobs.services import enqueue
from monitor.live import folder
from tests.catalogue import exact_picks, ring_of_stations

STATIONS = "station,latitude,longitude\n" + "".join(
    f"{s.code},{s.latitude},{s.longitude}\n" for s in ring_of_stations()
)


@pytest.fixture
def inbox(site_dir, monkeypatch):
    monkeypatch.setattr(folder, "SETTLE_S", 0)
    assert folder.waiting() == []
    return folder.path()


@pytest.fixture
def look(run_jobs):
    def look():
        enqueue("watch_folder")
        return run_jobs()

    return look


def test_stations_and_loose_picks_dropped_together_become_an_event(inbox, look):
    rows = [
        f"{pick.station},{pick.phase},{format_time(pick.time)}\n" for pick in exact_picks(ring_of_stations())
    ]
    (inbox / "picks" / "a.csv").write_text("station,phase,time\n" + "".join(rows))
    (inbox / "z.csv").write_text(STATIONS)
    look()
    assert Event.objects.get().status == "located"
    assert sorted(file.name for file in (inbox / "done").iterdir()) == ["a.csv", "z.csv"]
    assert folder.waiting() == []


def test_a_broken_file_is_set_aside_with_its_line_and_cause_and_stops_nothing(inbox, look, admin_client):
    (inbox / "<b>.csv").write_text("station,latitude,longitude\nA,95,10\n")
    (inbox / "good.csv").write_text(STATIONS)
    assert look()[0].result == {"queued": 1, "refused": 1}
    assert (inbox / "failed" / "<b>.csv").exists()
    assert "&lt;b&gt;.csv, line 2" in admin_client.get("/feeds/").text


def test_a_second_file_of_the_same_name_does_not_replace_the_first(inbox, look):
    for _ in range(2):
        (inbox / "stations.csv").write_text(STATIONS)
        look()
    assert len(list((inbox / "done").iterdir())) == 2


def test_files_still_being_written_and_links_are_left_alone(inbox, tmp_path, monkeypatch):
    (tmp_path / "elsewhere.csv").write_text(STATIONS)
    (inbox / "link.csv").symlink_to(tmp_path / "elsewhere.csv")
    for name in (".hidden.csv", "copy.csv.part", "new.csv"):
        (inbox / name).write_text(STATIONS)
    assert folder.waiting() == [inbox / "new.csv"]
    monkeypatch.setattr(folder, "SETTLE_S", 600)
    assert folder.waiting() == []
