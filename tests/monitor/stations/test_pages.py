from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from locator import model
from monitor.stations import exports, sections, services
from monitor.stations.models import Channel, Epoch, Network, Revision, Station
from tests.catalogue import make_event, make_network

pytestmark = pytest.mark.usefixtures("keeper")

ALP = {"network": "CH", "code": "ALP", "latitude": 46.5, "longitude": 8.5, "elevation_m": 1500}


def shown_values(response):
    """What a browser would send back from an untouched form."""
    return {field.name: field.value() for field in response.context["form"] if field.value() is not None}


def submit(client, url, query="", **changes):
    return client.post(url + query, shown_values(client.get(url)) | changes)


def test_a_yes_holds_only_for_the_question_that_was_asked(client):
    client.post("/stations/add/", ALP)
    url = reverse("stations:edit-epoch", args=[Epoch.objects.get().pk])
    answer = submit(client, url, latitude=47.5).context["answer"]
    assert "swapped" in submit(client, url, latitude=8.5, longitude=46.5, confirm=answer).text
    assert Station.objects.get().latitude == 46.5
    assert submit(client, url, latitude=47.5, confirm=answer).status_code == 302
    assert Station.objects.get().latitude == 47.5


def test_saving_an_untouched_form_changes_nothing(client, bavaria):
    services.import_file(bavaria)
    start = datetime(1899, 12, 31, 1, 2, 3, 456789, tzinfo=UTC)
    services.import_stations([model.Station(code="OLD", latitude=1 / 3, longitude=2, start=start)])
    revisions = Revision.objects.count()
    for name, rows in (("epoch", Epoch.objects.all()), ("channel", Channel.objects.all()[:2])):
        for row in rows:
            assert submit(client, reverse(f"stations:edit-{name}", args=[row.pk])).status_code == 302
    assert Revision.objects.count() == revisions


def test_a_new_epoch_ends_the_running_one_and_takes_its_channels_along(client, bavaria):
    services.import_file(bavaria)
    station = Station.objects.get(code="FUR")
    url = reverse("stations:add-epoch", args=[station.pk])
    assert "overlaps" in submit(client, url, start="2020-06-01", end_previous="").text
    submit(client, url, start="2020-06-01", latitude=48.17)
    old, new = station.epochs.all()
    moved = datetime(2020, 6, 1, tzinfo=UTC)
    assert {old.end, new.start} == set(old.channels.values_list("end", flat=True)) == {moved}
    assert set(new.channels.values_list("start", "end", "latitude", "stage_count")) == {
        (moved, None, 48.17, 2)
    }


def test_channels_and_epochs_are_added_and_removed(client, bavaria):
    services.import_file(bavaria)
    epoch = Epoch.objects.filter(station__code="RJOB").first()
    submit(client, reverse("stations:add-channel", args=[epoch.pk]), code="BDF")
    added = epoch.channels.get(code="BDF")
    submit(client, reverse("stations:edit-channel", args=[added.pk]), "?delete")
    assert epoch.channels.count() == 3
    submit(client, reverse("stations:edit-epoch", args=[epoch.pk]), "?delete")
    assert Epoch.objects.filter(station__code="RJOB").count() == 2


def test_deleting_a_station_with_picks_takes_its_code(client):
    make_event(make_network())
    url = reverse("stations:delete", args=[Station.objects.get(code="T01").pk])
    assert "2 picks cannot be used" in client.post(url).text
    assert "1 affected event" in client.post(url, {"confirmation": "T01"}, follow=True).text
    assert not Station.objects.filter(code="T01").exists()


def test_an_upload_is_stored_only_after_its_preview(client, site_dir):
    table = SimpleUploadedFile("../alps.csv", b"sta;lat;lon\nALP;46,5;8,5\n")
    preview = client.post("/stations/import/", {"file": table})
    assert "alps.csv: 1 station added" in preview.text
    assert not Station.objects.exists()
    client.post("/stations/import/confirm/", {"token": preview.context["staged"].token, "name": "alps.csv"})
    assert Station.objects.values_list("latitude", "imported__author").get() == (46.5, "keeper")


def test_a_broken_upload_names_its_line_and_a_token_cannot_name_a_path(client, site_dir, tmp_path):
    table = SimpleUploadedFile("alps.csv", b"station,latitude,longitude\nALP,north,8\n")
    assert "alps.csv, line 2" in client.post("/stations/import/", {"file": table}).text
    (tmp_path / "other.csv").write_text("station,latitude,longitude\nALP,46,8\n")
    client.post("/stations/import/confirm/", {"token": str(tmp_path / "other.csv"), "name": "other.csv"})
    assert not Station.objects.exists()


def test_markup_stays_text_on_every_page_of_the_book(client, keeper):
    markup = "<img src=x>"
    station = model.Station(network=markup, code=markup, name=markup, latitude=1, longitude=2)
    services.import_stations([station], source=markup)
    array = services.ensure_array(markup, [markup], name=markup)
    urls = [reverse(f"stations:{name}") for name in ("list", "networks", "arrays", "history")]
    urls += [row.get_absolute_url() for row in (array, array.station, *Revision.objects.all())]
    for url in [*urls, reverse("stations:edit-array", args=[array.pk])]:
        text = client.get(url).text
        assert "&lt;img src=x&gt;" in text
        assert markup not in text


@pytest.mark.parametrize("url", ["", "networks/", "arrays/", "history/"])
def test_lists_take_a_fixed_number_of_queries(client, django_assert_max_num_queries, url):
    make_network(12)
    for number in range(1, 6):
        services.ensure_array(f"A{number}", [f"T{number:02}"])
    with django_assert_max_num_queries(8):
        client.get(f"/stations/{url}")


def test_another_app_s_section_shows_unless_it_declines(client, monkeypatch):
    monkeypatch.setattr(sections, "_sections", [])
    sections.register(
        "stations/station_table.html",
        lambda _, station: {"stations": [station]} if station.code == "T01" else None,
    )
    make_network(2)
    pages = [client.get(station.get_absolute_url()).text for station in Station.objects.all()]
    assert ['aria-label="Stations"' in page for page in pages] == [True, False]


def test_of_a_crowd_the_map_layer_shows_the_stations_in_use(client, monkeypatch):
    make_event(make_network()[:2])
    monkeypatch.setattr(exports, "MAX_UNCROWDED", 5)
    assert len(client.get("/stations/layer/").json()["features"]) == 2
    assert len(client.get("/stations/layer/all/").json()["features"]) == 8


def test_a_pick_s_code_leads_to_its_station_or_to_the_candidates(client):
    services.import_file(b"network,station,latitude,longitude\nA,S,1,1\nB,S,2,2\n")
    assert (
        client.get("/stations/find/?code=s&network=B").url
        == Station.objects.get(latitude=2).get_absolute_url()
    )
    assert client.get("/stations/find/?code=S").url == "/stations/?q=S"


def test_django_s_admin_has_the_same_checks_and_history(client):
    network = Network.objects.create(code="CH")
    form = {"network": network.pk, "code": "ALP", "epochs-TOTAL_FORMS": 1, "epochs-INITIAL_FORMS": 0}
    form |= {"epochs-0-latitude": 46.5, "epochs-0-longitude": 8.5, "epochs-0-elevation_m": 1.5}
    url = "/admin/stations/station/add/"
    assert "Latitude 95 is impossible" in client.post(url, form | {"epochs-0-latitude": 95}).text
    assert "meaning 1500 m" in client.post(url, form).text
    assert client.post(url, form | {"confirm": "on"}).status_code == 302
    station, epoch = Station.objects.get(), Epoch.objects.get()
    form |= {"epochs-INITIAL_FORMS": 1, "epochs-0-id": epoch.pk, "epochs-0-elevation_m": 1500}
    client.post(f"/admin/stations/station/{station.pk}/change/", form)
    revision = Revision.objects.first()
    assert (revision.author, revision.changes) == (
        "keeper",
        ["Epoch without dates: elevation (m) 1.5 → 1500"],
    )
    client.post("/admin/stations/array/add/", {"station": station.pk, "elements": [station.pk]})
    assert services.find_array("ALP").elements.get() == station
    for table in ("network", "station", "channel", "array"):
        assert client.get(f"/admin/stations/{table}/?q=a").status_code == 200
