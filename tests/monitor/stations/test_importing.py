import gzip
from datetime import UTC, datetime

import pytest

from locator import model
from locator.errors import InputError, StationLookupError
from monitor.stations import queries, services
from monitor.stations.errors import Refused
from monitor.stations.models import Array, Channel, Epoch, Network, Revision, Station
from monitor.stations.signals import stations_changed
from tests.catalogue import make_event

pytestmark = pytest.mark.django_db

HEADER = "network,station,latitude,longitude,elevation_m,start,end\n"
ALPS = "CH,AAA,46.1,8.1,900,,\nCH,BBB,46.5,8.6,1200,,\nCH,CCC,46.9,7.7,600,,\nCH,DDD,46.3,7.2,700,,\n"


def load(rows, **options):
    return services.import_file((HEADER + rows).encode(), name="stations.csv", **options)


def year(number):
    return datetime(number, 1, 1, tzinfo=UTC)


@pytest.fixture
def announcements():
    heard = []

    def listen(added, moved, **_):
        heard.append((added, moved))

    stations_changed.connect(listen)
    yield heard
    stations_changed.disconnect(listen)


def test_a_second_import_adds_nothing(bavaria):
    assert services.import_file(bavaria).added == 3
    counts = [table.objects.count() for table in (Network, Station, Epoch, Channel, Revision)]
    report = services.import_file(gzip.compress(bavaria.read_bytes()))
    assert (report.added, report.changed, report.unchanged) == (0, 0, 3)
    assert [table.objects.count() for table in (Network, Station, Epoch, Channel, Revision)] == counts


def test_a_station_that_moved_is_found_where_it_stood_at_the_time():
    load("CH,AAA,46,8,0,2000-01-01,2010-01-01\nCH,AAA,46.01,8,0,2010-01-01,\n")
    inventory = queries.inventory(["aaa"])
    assert [inventory.find("AAA", year(n)).latitude for n in (2005, 2010)] == [46, 46.01]
    with pytest.raises(StationLookupError, match="no epoch"):
        inventory.find("AAA", year(1999))
    assert Station.objects.values_list("latitude", "start").get() == (46.01, year(2000))


def test_one_code_in_two_networks_is_two_stations():
    load("CH,AAA,46,8,0,,\nNZ,AAA,-41,175,0,,\n")
    assert queries.inventory().find("AAA", network="NZ").latitude == -41
    with pytest.raises(StationLookupError, match=r"CH\.AAA or NZ\.AAA"):
        queries.inventory().find("AAA")


def test_codes_stay_text_and_longitudes_wrap():
    load("".join(f",{code},1,200,0,,\n" for code in ("NA", "NAN", "1E3", "0012", "Åre")))
    assert {(s.code, s.longitude) for s in queries.inventory()} == {
        (code, -160) for code in ("NA", "NAN", "1E3", "0012", "Åre")
    }
    assert queries.inventory(["Åre"]).find("åre").code == "Åre"


def test_overlapping_epochs_refuse_the_whole_file():
    load("CH,AAA,46,8,0,2000-01-01,2010-01-01\n")
    with pytest.raises(
        InputError, match=r"stations.csv: CH.AAA: The epoch from 2000-01-01 to 2010-01-01 overlaps"
    ):
        load("CH,NEW,46,9,0,,\nCH,AAA,46.5,8,0,2005-01-01,\n")
    assert [station.code for station in queries.inventory()] == ["AAA"]


def test_a_file_may_close_an_epoch_and_open_the_next(announcements):
    load("CH,AAA,46,8,0,2000-01-01,\n")
    load("CH,AAA,46,8,0,2000-01-01,2010-01-01\nCH,AAA,46.01,8,0,2010-01-01,\n")
    assert list(Epoch.objects.values_list("end", "latitude")) == [(year(2010), 46), (None, 46.01)]
    assert announcements == [({"AAA"}, set()), (set(), {"AAA"})]


def test_a_longer_epoch_is_announced_as_an_addition_and_a_new_name_not_at_all(announcements):
    station = model.Station(code="aaa", latitude=46, longitude=8, start=year(2000), end=year(2005))
    services.import_stations([station])
    services.import_stations([model.Station(code="AAA", latitude=46, longitude=8, start=year(2000))])
    services.import_stations([model.Station(code="AAA", latitude=46, longitude=8, name="Alp")])
    assert announcements == [({"AAA"}, set())] * 2
    assert Station.objects.values_list("name", "start").get() == ("Alp", year(2000))


def test_a_table_corrects_a_position_and_keeps_dates_channels_and_responses(bavaria):
    services.import_file(bavaria)
    before = list(Channel.objects.values_list("fragment", "stage_count"))
    assert load("GR,FUR,48.17,11.28,570,,\n").changed == 1
    epoch = Epoch.objects.get(station__code="FUR")
    assert (epoch.latitude, epoch.start.year, epoch.name) == (
        48.17,
        2006,
        "Fuerstenfeldbruck, Bavaria, GR-Net",
    )
    assert set(epoch.channels.values_list("latitude", "elevation_m")) == {(48.17, 570)}
    assert list(Channel.objects.values_list("fragment", "stage_count")) == before


def test_a_bare_position_cannot_correct_a_station_of_several_epochs(bavaria):
    services.import_file(bavaria)
    assert load("BW,RJOB,47.737,12.796,860,,\n").unchanged == 1
    with pytest.raises(InputError, match="without dates overlaps"):
        load("BW,RJOB,47.9,12.796,860,,\n")


def test_a_preview_tells_what_would_change_and_stores_nothing():
    load(ALPS)
    revisions = Revision.objects.count()
    plan = services.preview_file(
        (HEADER + "CH,AAA,46.101,8.1,900,,\nCH,BBB,46.5,8.6,1200,,\nCH,EEE,46,8,800,,\n").encode()
    )
    assert plan.summary == "1 station added, 1 changed, 1 unchanged"
    assert plan.changed[0].lines == ["Epoch without dates: latitude 46.1 → 46.101, a move of 111 m"]
    assert (Station.objects.count(), Revision.objects.count()) == (4, revisions)


@pytest.mark.parametrize(
    ("row", "question"),
    [
        ("CH,EEE,8.2,46.4,800,,", "swapped"),
        ("CH,EEE,46.4,-8.2,800,,", "longitude's sign"),
        ("CH,EEE,-46.4,8.2,800,,", "latitude's sign"),
        ("CH,EEE,46.4,8.2,1.25,,", "meaning 1250 m"),
        ("CH,EEE,0,0,800,,", "position missing"),
    ],
)
def test_a_slip_among_a_file_s_stations_is_questioned(row, question):
    (warning,) = load(ALPS + row).warnings
    assert warning.startswith("CH.EEE: ")
    assert question in warning


def test_a_second_place_for_a_code_is_questioned_but_the_same_site_is_not():
    load(",AAA,46.1,8.1,900,,\n,BBB,46.52,8.6,1200,,\n")
    (warning,) = load(ALPS).warnings
    assert warning.startswith("CH.BBB: BBB has the same code and lies 2.2 km away")


def test_a_far_outpost_and_a_coastal_network_raise_no_question():
    assert (
        load(ALPS + "CH,EEE,69.2,-51.1,50,,\nNL,A,52,4,1.5,,\nNL,B,53,5,-2.5,,\nNL,C,52,6,14,,").warnings
        == []
    )


def test_a_whole_file_in_kilometres_is_questioned():
    (warning,) = load("CH,AAA,46.1,8.1,0.9,,\nCH,BBB,46.5,8.6,1.2,,\n").warnings
    assert "kilometres" in warning


def test_examples_never_overwrite_and_go_unless_adopted_or_picked(announcements):
    load(",OWN,10,10,0,,\n")
    examples = [
        model.Station(code=code, latitude=1, longitude=2) for code in ("OWN", "KEPT", "USED", "E1", "E2")
    ]
    services.import_stations(examples, example=True)
    services.ensure_array("ARR", ["E1", "E2"], example=True)
    load(",KEPT,1,2,0,,\n")
    assert announcements[-1] == ({"KEPT"}, set())
    make_event(picks=[model.Pick(station="USED", network="ZZ", phase="P", time=year(2020))])
    services.remove_examples()
    assert dict(Station.objects.values_list("code", "latitude")) == {"OWN": 10, "KEPT": 1, "USED": 1}
    assert not Array.objects.exists()


def test_the_number_of_queries_grows_only_by_batches(django_assert_max_num_queries):
    stations = [model.Station(code=f"S{n}", latitude=n / 100, longitude=8) for n in range(1, 1001)]
    with django_assert_max_num_queries(60):
        assert services.import_stations(stations).added == 1000
    with django_assert_max_num_queries(10):
        assert services.import_stations(stations).unchanged == 1000
    with django_assert_max_num_queries(2):
        assert len(queries.inventory(["S1", "s2"])) == 2


def test_the_international_registry_imports_as_it_is(data_dir):
    report = services.import_file(data_dir / "bulletins" / "isc-stations.csv")
    assert report.added > 30_000
    assert len(report.warnings) < 10
    assert any("longitude 1990" in warning for warning in report.warnings)


def test_an_array_s_elements_may_be_named_with_wildcards():
    load("".join(f"CN,{code},1,2,0,,\n" for code in ("YKA", "YKB1", "YKB2", "YKR1", "YKR10", "FFC")))
    array = services.ensure_array("YKA", ["CN.YK??"])
    assert sorted(array.elements.values_list("code", flat=True)) == ["YKB1", "YKB2", "YKR1"]
    assert services.ensure_array("ALL", ["yk*"]).elements.count() == 5
    with pytest.raises(Refused, match="matches 0 stations"):
        services.ensure_array("NONE", ["XX.YK*"])
