"""Files with the traits of real ones: each gives the right result by command and on a site."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from locator.cli import main
from locator.errors import InputError
from locator.formats import read_events, read_layered_model
from locator.geodesy import distance_km
from locator.model import Station
from locator.waveforms import read_records
from monitor.events.models import Event, Pick
from monitor.imports import services as imports
from monitor.jobs.models import Job
from monitor.jobs.queries import warnings_of
from monitor.stations.models import Epoch

FIELD = Path(__file__).with_name("field")
HERE, SECOND = (46.5, 8.3), (46.42, 8.22)


class Case(NamedTuple):
    """``off`` counts the times that are kept and not used; ``says`` is part of a warning."""

    file: str
    places: tuple = (HERE,)
    ml: float | None = None
    off: int = 0
    says: str = ""
    stations: str = "stations.csv"
    within_km: float = 0.3
    options: tuple = ()


CASES = [
    Case("comcat-aml-trace-metres/a.xml", ml=2.0, says="m of Wood-Anderson trace"),
    Case("quakeml-unitless-mm/a.xml", ml=-0.9, says="mm of Wood-Anderson trace"),
    Case("quakeml-unitless-mm/larger.xml", ml=2.0, says="mm of Wood-Anderson trace"),
    Case("picker-amp-unit/a.csv", says="give the unit (--amplitude-unit"),
    Case("picker-amp-unit/a.csv", says="without their period", options=(("amplitude_unit", "m/s"),)),
    Case("picker-amp-unit/a.csv", ml=2.0, options=(("amplitude_unit", "m/s"), ("amplitude_period_s", 0.2))),
    Case("seiscomp-mlv/a.xml", ml=2.0),
    Case("rejected-amplitudes/a.xml", ml=2.0, says="switched off: amplitudes (3)"),
    Case("excluded-picks/a.xml", off=4, says="switched off: times (4)"),
    Case("stale-picks/a.xml", off=6, says="switched off: times (6)"),
    Case("weight-column/a.csv", off=4, says="switched off: times (4)"),
    Case("nordic-weight9/a.sfile"),
    Case("arrival-phase-ignored/a.xml"),
    Case("rejected-origin/a.xml", says="switched off: origins (1)"),
    Case("css-antelope-origin/a", (HERE, SECOND)),
    Case("css-null-origin/a", (HERE, SECOND), says="line 3: an origin row without a time or a place"),
    Case(
        "event-column-ignored/a.csv",
        (HERE, SECOND, None),
        says="the column gamma_score; picks of no event (1)",
    ),
    Case("picker-headers/a.csv"),
    Case("dotted-station/a.csv", stations="dotted-station/a.stations.csv"),
    Case("nll-net-sta-label/a.obs"),
    Case("nll-qual/a.obs"),
    Case("borehole-depth/a.csv", ((46.6, 8.23),), stations="borehole-depth/a.xml"),
    Case("reference.csv", stations="station-epochs-refused/a.xml"),
    Case("duplicate-id-csv/a.sfile", (HERE, SECOND), says="several events have one id"),
    Case("other-formats/a.pha"),
    Case("other-formats/b.arc"),
    Case("other-formats/c.scml"),
]
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.file}{len(case.options) or ''}")


def assert_placed(case, found):
    assert len(found) == len(case.places)
    for (latitude, longitude, depth_km), place in zip(found, case.places, strict=True):
        if place:
            truth = Station(code="", latitude=place[0], longitude=place[1])
            assert (
                distance_km(Station(code="", latitude=latitude, longitude=longitude), truth) < case.within_km
            )
        if "borehole" in case.file:
            assert depth_km == pytest.approx(4, abs=1)


def command(capsys, name, file, stations="stations.csv", *more):
    assert (
        main([name, str(FIELD / file), "--stations", str(FIELD / stations), "--format", "json", *more]) == 0
    )
    printed = capsys.readouterr()
    return json.loads(printed.out)["events"], printed.err


@each_case
def test_by_command(case, capsys):
    flags = [f"--{name.removesuffix('_s').replace('_', '-')}={value}" for name, value in case.options]
    events, said = command(capsys, "locate", case.file, case.stations, *flags)
    assert case.says in said
    assert [event["status"] for event in events] == ["located"] * len(events)
    best = [event["solutions"][0] for event in events]
    assert_placed(case, [(each["latitude"], each["longitude"], each["depth_km"]) for each in best])
    onsets = [each for each in events[0]["arrivals"] if each["time"]]
    assert sum(not each["used"] for each in onsets) == case.off
    assert not any(each["suspect"] for each in onsets) and not events[0]["disagreements"]
    sizes = (
        command(capsys, "magnitude", case.file, case.stations, *flags)[0][0]["magnitudes"] if case.ml else []
    )
    for found in (sizes, events[0]["magnitudes"]):
        expected = [("ML", pytest.approx(case.ml, abs=0.06))] if case.ml else []
        assert [(each["type"], each["value"]) for each in found] == expected


@pytest.fixture
def load(run_jobs, site_dir):
    """Import files or folders together, and return the warnings."""

    def load_(*names, **options):
        paths = [FIELD / name for name in names]
        paths = [file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
        files = imports.bundled(imports.stage(io.BytesIO(path.read_bytes()), path.name) for path in paths)
        jobs = imports.submit_together(files, **options)
        run_jobs()
        for job in jobs:
            job.refresh_from_db()
        return "\n".join(warning for job in jobs for warning in warnings_of(job))

    return load_


@each_case
def test_on_a_site(case, load):
    assert case.says in load(case.stations, case.file, **dict(case.options))
    events = list(Event.objects.order_by("time"))
    assert [(each.status, each.disagreements) for each in events] == [("located", {})] * len(events)
    ours = [event.origins.get(reported=False) for event in events]
    assert_placed(case, [(each.latitude, each.longitude, each.depth_km) for each in ours])
    assert events[0].picks.filter(use_time=False, time__isnull=False).count() == case.off
    sizes = list(events[0].magnitudes.filter(reported=False, superseded=False).values_list("type", "value"))
    assert sizes == ([("ML", pytest.approx(case.ml, abs=0.06))] if case.ml else [])
    if case.ml:
        assert events[0].magnitude == pytest.approx(case.ml, abs=0.06)
    picks = Pick.objects.count()
    load(case.file, **dict(case.options))
    assert (Event.objects.count(), Pick.objects.count()) == (len(events), picks)


def test_stations_with_wrong_clocks_give_their_s_minus_p(capsys):
    (event,), said = command(capsys, "locate", "nordic-weight9/a.sfile")
    assert all(each["used"] and abs(each["residual_s"]) < 0.05 for each in event["arrivals"])
    assert "only the intervals at ALDA are used; its clock is off by +1.5" in said


def test_a_rejected_origin_is_kept_marked_and_never_preferred(load, client_as):
    load("rejected-origin/a.xml")
    event = Event.objects.get()
    assert (event.latitude, event.origins.get(rejected=True).latitude) == (46.5, 47.5)
    analyst, rejected = client_as("analyst"), event.origins.get(rejected=True)
    listed = analyst.get(f"/api/v1/events/{event.pk}/").json()["origins"]
    assert [each["rejected"] for each in listed if each["reported"]].count(True) == 1
    body = {"origin": rejected.pk, "revision": event.revision}
    answer = analyst.post(f"/api/v1/review/{event.pk}/prefer-origin/", body, format="json")
    assert (answer.status_code, "rejected by its author" in answer.text) == (400, True)
    (back,) = read_events(analyst.get("/export/quakeml/").getvalue())
    assert ([each.rejected for each in back.origins][:2], back.origin.latitude) == ([True, False], 46.5)


def test_a_unit_that_is_given_later_revises_the_stored_picks(load):
    load("stations.csv", "picker-amp-unit/a.csv")
    assert Event.objects.get().magnitude is None
    load("picker-amp-unit/a.csv", amplitude_unit="m/s", amplitude_period_s=0.2)
    event = Event.objects.get()
    assert (event.pick_count, event.magnitude) == (12, pytest.approx(2.0, abs=0.06))


def test_a_row_that_starts_with_a_spreadsheets_error_is_named(load):
    with pytest.raises(InputError, match="line 2: top_km: #REF! is a spreadsheet's error"):
        read_layered_model(FIELD / "hash-row-dropped/a.csv")
    with pytest.raises(InputError, match="line 2: top_km: #REF!"):
        imports.check(imports.stage(io.BytesIO((FIELD / "hash-row-dropped/a.csv").read_bytes()), "a.csv"))
    with pytest.raises(InputError, match="line 3: station: #N/A"):
        read_events(b"station,phase,time\nA,P,2020-01-01T00:00:01\n#N/A,P,2020-01-01T00:00:02\n")


def test_epochs_that_overlap_by_a_day_are_stored_with_a_warning(load):
    assert "overlaps the next" in load("station-epochs-refused/a.xml")
    first, second = Epoch.objects.filter(station__code="ALDA")
    assert first.end == second.start


@pytest.mark.parametrize("target", ["csv", "arrivals", "text"])
def test_two_events_of_one_id_stay_two_in_a_table(target, capsys):
    assert main(["convert", str(FIELD / "duplicate-id-csv/a.sfile"), "--to", target]) == 0
    assert len(read_events(capsys.readouterr().out.encode())) == 2


def test_miniseed_3_is_read_and_archived(load):
    (record,) = read_records(FIELD / "other-formats/d.mseed3")
    assert (record.stream, record.rate_hz, len(record.samples)) == ("ZZ.ALDA..HHZ", 100.0, 200)
    assert record.samples[:4].tolist() == [0, 199, 389, 565]
    load("stations.csv", "other-formats/d.mseed3")
    assert Job.objects.get(kind="import", result__kind="waveforms").result["added"] == 200


def test_a_name_beyond_ascii_prints_under_an_ascii_locale(tmp_path):
    (tmp_path / "a.csv").write_text((FIELD / "reference.csv").read_text().replace("\ne,", "\nTaë,"), "utf-8")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    words = [sys.executable, "-m", "monitor", "convert", str(tmp_path / "a.csv"), "--to", "arrivals"]
    assert (
        "Taë"
        in subprocess.run(words, env=os.environ | locale, capture_output=True, check=True).stdout.decode()
    )
