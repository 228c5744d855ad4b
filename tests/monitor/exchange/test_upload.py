import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

import locator.model
from monitor.accounts.roles import Role
from monitor.accounts.services import create_user
from monitor.events.models import Event, Pick
from monitor.jobs.models import Job
from monitor.stations.models import Station
from monitor.stations.services import import_stations
from tests.locator.formats import samples

pytestmark = pytest.mark.usefixtures("db", "site_dir")

STATIONS = "Sta;Lat;Lon;Elev (km);Owner\nONE;46,5;8,25;0,7;us\n"
AMBIGUOUS = "station,phase,time\nONE,P,03/04/2020 10:00:00\n"


def upload(client, role, **files):
    """The preview's address and page."""
    client.force_login(create_user(str(role), role))
    sent = [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]
    address = client.post("/import/", {"uploads": sent}).url
    return address, client.get(address)


def test_the_preview_shows_what_was_understood_and_stores_nothing(client):
    _, page = upload(client, Role.ADMIN, bulletin=samples.ISF, stations=STATIONS)
    stations, bulletin = page.context["previews"]
    assert stations.columns[3:] == [("Elev (km)", "elevation_m × 1000"), ("Owner", "")]
    assert (bulletin.bulletin.counts["events"], bulletin.bulletin.counts["picks"]) == (1, 4)
    assert bulletin.bulletin.unknown_stations == ["NA", "TWO"]
    assert "an IMS1.0/ISF bulletin" in page.text and "2019-12-31 23:59:50" in page.text
    assert not (Event.objects.exists() or Station.objects.exists() or Job.objects.exists())


def test_storing_imports_stations_first_and_twice_adds_nothing(client, run_jobs):
    address, _ = upload(client, Role.ADMIN, bulletin=samples.ISF, stations=STATIONS)
    assert client.post(address).url == "/import/"
    assert [job.title for job in Job.objects.order_by("pk")] == ["Import stations", "Import bulletin"]
    run_jobs()
    client.post(address)
    run_jobs()
    assert (Event.objects.count(), Pick.objects.count(), Station.objects.get().elevation_m) == (1, 4, 700)
    assert "Import bulletin" in client.get("/import/").text


def test_a_broken_file_is_shown_with_its_line_and_keeps_all_files_out(client):
    address, page = upload(client, Role.ADMIN, good=STATIONS, bad=samples.ISF.replace("00:07:20", "00:77:20"))
    assert "bad, line 17" in page.text
    assert client.post(address).status_code == 400
    assert not Job.objects.exists()
    client.post(f"{address}&without={page.context['previews'][1].key}")
    assert Job.objects.get().title == "Import good"


def test_a_likely_slip_in_a_station_is_questioned(client):
    import_stations([locator.model.Station(code="ONE", latitude=8.25, longitude=46.5)])
    _, page = upload(client, Role.ADMIN, stations=STATIONS)
    assert "swapped" in page.text and "1 changed" in page.text


def test_an_ambiguous_date_is_asked_about_and_the_answer_reaches_the_import(client, run_jobs):
    address, page = upload(client, Role.ANALYST, picks=AMBIGUOUS)
    assert "The month comes first" in page.text and not page.context["storable"]
    client.post(address + "&date_order=mdy")
    run_jobs()
    assert Pick.objects.get().time == samples.utc(2020, 3, 4, 10)


def test_an_analyst_cannot_store_stations(client):
    address, page = upload(client, Role.ANALYST, stations=STATIONS)
    assert "needs the admin role" in page.text
    assert client.post(address).status_code == 403
    assert not Job.objects.exists()


def test_names_are_only_labels_and_markup_stays_text(client):
    files = {"../../<b>x.csv": "station,phase,time\n<img src=x>,P,2020-01-01T00:00:00\n"}
    address, page = upload(client, Role.ANALYST, **files)
    assert "&lt;img src=x&gt;" in page.text and "<img src=x>" not in page.text and "<b>x" not in page.text
    assert client.get(address.replace("file=", "file=../")).url == "/import/"


def test_no_file_or_an_empty_one_gets_a_message(client):
    _, page = upload(client, Role.ANALYST, nothing="")
    assert "the file is empty" in page.text
    assert "required" in client.post("/import/").context["form"].errors["uploads"][0]
