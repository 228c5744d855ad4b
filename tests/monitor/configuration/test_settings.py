from dataclasses import replace

import pytest

from locator.errors import InputError
from locator.formats import read_profiles
from locator.model import LayeredModel, Station
from locator.profile import Profile, Region
from locator.profile.proposal import propose
from monitor.accounts.roles import Role
from monitor.configuration import typed
from monitor.configuration.forms import ProfileForm
from monitor.events.models import Event
from monitor.imports import services as imports
from monitor.jobs.models import Job
from monitor.jobs.runner import run_next
from monitor.profiles import models, queries, services
from monitor.stations.services import import_stations
from tests.catalogue import LATITUDE, LONGITUDE, exact_picks, make_network, ring_of_stations

pytestmark = pytest.mark.usefixtures("db", "site_dir")

CRUST = LayeredModel(name="crust", tops_km=(0.0, 30.0), vp_km_s=(5.9, 8.0), vs_km_s=(3.4, 4.6))
SQUARE = [[40, 5], [40, 15], [50, 15], [50, 5]]
WORLD = [Station(code=f"W{n}", latitude=-60 + 3 * n, longitude=-170 + 37 * n % 340) for n in range(40)]


@pytest.fixture
def admin(client_as):
    return client_as(Role.ADMIN)


def staged(name, text):
    from io import BytesIO

    return imports.stage(BytesIO(text.encode()), name)


def arrivals_file(stations):
    rows = [f"1,{pick.station},{pick.phase},{pick.time.isoformat()}" for pick in exact_picks(stations)]
    return staged("arrivals.csv", "\n".join(["event,station,phase,time", *rows]))


def test_reading_the_settings_stores_nothing(admin):
    for url in ("/settings/", "/settings/profiles/default/", "/settings/profiles/new/", "/api/v1/profiles/"):
        assert admin.get(url).status_code == 200
    assert not models.Profile.objects.exists() and not models.Site.objects.exists()


def test_the_environment_gives_the_default_until_an_admin_saves_one(admin, settings):
    settings.LOCATOR_MODEL, settings.PICKER = "iasp91", {"ratio": 4.0}
    default = queries.current_profiles().default
    assert (default.model, default.picker.ratio) == ("iasp91", 4.0)
    admin.put("/api/v1/profiles/default/", {"content": {"model": "prem"}}, format="json")
    assert queries.current_profiles().default.model == "prem"
    admin.delete("/api/v1/profiles/default/")
    assert queries.current_profiles().default == default


def test_the_first_model_waits_until_picks_show_the_network_among_the_world_s_stations(run_jobs):
    local = ring_of_stations()
    import_stations([*local, *WORLD])
    services.import_model(CRUST, "anna")
    assert "as soon as" in queries.use_of(CRUST) and not queries.current_profiles().regional

    job = imports.submit(arrivals_file(local))
    run_jobs()

    job.refresh_from_db()
    assert "the model “crust” locates new events in the region of the profile “crust”" in job.warnings
    assert Event.objects.get().preferred_origin.model == "crust"
    profiles = queries.current_profiles()
    assert (profiles.at(LATITUDE, LONGITUDE).name, profiles.at(-LATITUDE, LONGITUDE).name) == (
        "crust",
        "Default",
    )


def test_a_second_model_is_kept_under_a_name_of_its_own_and_not_used():
    make_network()
    services.import_model(CRUST, "")
    second, added = services.import_model(replace(CRUST, vp_km_s=(6.1, 8.0)), "")
    assert (second.name, added) == ("crust (2)", True) and "no profile uses it" in queries.use_of(
        second.value
    )
    assert services.import_model(replace(CRUST, name="again"), "")[1] is False


def test_a_bulletin_waits_for_the_model_that_was_uploaded_with_it(run_jobs):
    stations = make_network()
    model = staged("crust.csv", "top_km,vp_km_s\n0,5.9\n30,8\n")
    _, bulletin = imports.submit_together([arrivals_file(stations), model])
    run_next(Job.objects.filter(pk=bulletin.pk, state="queued"))
    assert queries.current_profiles().regional
    run_jobs()
    assert Event.objects.get().preferred_origin.model == "crust"


def test_versions_never_change_and_a_stale_edit_is_refused(admin):
    content = {"name": "Alps", "region": SQUARE}
    made = admin.post("/api/v1/profiles/", {"content": content}, format="json").json()
    url = f"/api/v1/profiles/{made['id']}/"
    edit = {"content": content | {"search": {"max_depth_km": 40}}, "after": 1}
    assert admin.put(url, edit, format="json").json()["version"] == 2
    assert admin.put(url, edit, format="json").status_code == 409
    assert admin.put(url, edit | {"after": 2}, format="json").json()["version"] == 2
    reverted = admin.post(f"{url}revert/", {"number": 1}, format="json").json()
    assert reverted["version"] == 3 and "search" not in reverted["content"]
    with pytest.raises(TypeError):
        models.ProfileVersion.objects.first().save()
    admin.delete(url)
    assert not queries.current_profiles().regional and admin.get(f"{url}versions/").json()["count"] == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"name": "A"}, "needs a region"),
        ({"name": "A", "region": [[0, 0], [1, 1], [0, 1], [1, 0]]}, "must not cross"),
        ({"name": "A", "region": SQUARE, "picker": {"ratio": 0}}, "ratio must be a number from"),
    ],
)
def test_a_bad_profile_is_refused_whole(admin, content, cause):
    answer = admin.post("/api/v1/profiles/", {"content": content}, format="json")
    assert answer.status_code == 400 and cause in answer.content.decode()
    assert not models.Profile.objects.exists()


def test_a_path_is_no_model(admin, tmp_path):
    (tmp_path / "crust.csv").write_text("top_km,vp_km_s\n0,5.9\n")
    content = {"model": str(tmp_path / "crust.csv")}
    answer = admin.put("/api/v1/profiles/default/", {"content": content}, format="json")
    assert answer.status_code == 400 and "there is no model" in answer.json()["detail"]


def test_only_an_admin_changes_the_settings(client_as):
    scientist = client_as(Role.SCIENTIST)
    assert scientist.get("/settings/profiles.json").status_code == 200
    assert scientist.patch("/api/v1/site/", {"agency": "X"}, format="json").status_code == 403
    assert scientist.post("/settings/profiles/default/", {}).status_code == 403


def test_exported_profiles_read_back_and_import_again_as_no_change(admin, run_jobs):
    admin.patch("/api/v1/site/", {"agency": "BNS"}, format="json")
    overrides = typed.read_overrides("xx ratio = 4\nXX.ALP enabled=no")
    region = Region.circle(46, 8, 100)
    services.save_profile(
        None, Profile(name="Alps", region=region, model=CRUST, picker_overrides=overrides), ""
    )
    text = admin.get("/settings/profiles.json").content

    assert read_profiles(text) == replace(queries.current_profiles(), agency="BNS")
    (alps,) = read_profiles(text).regional
    assert (alps.picker_for("XX", "ALP").ratio, alps.picker_for("XX", "ALP").enabled) == (4.0, False)
    imports.submit(staged("profiles.json", text.decode()))
    run_jobs()
    assert models.ProfileVersion.objects.count() == 1


def test_a_form_sent_back_unchanged_gives_the_same_profile():
    profile = replace(
        propose(ring_of_stations()).profile, picker_overrides=typed.read_overrides("XX ratio=4")
    )
    shown = ProfileForm(None, profile, regional=True, after=0)
    data = {field.name: field.value() for field in shown if field.value() is not None}
    sent = ProfileForm(data, profile, regional=True, after=0)
    assert sent.is_valid(), sent.errors
    assert sent.cleaned_data["profile"] == profile


def test_the_proposal_suits_the_network_s_size():
    mine = [Station(code=str(n), latitude=60 + n / 1000, longitude=20 + n % 3 / 500) for n in range(8)]
    proposed = propose([*mine, WORLD[0]]).profile
    assert (proposed.search.max_depth_km, proposed.search.seismicity_prior) == (10, False)
    assert proposed.region.contains(60, 20) and not proposed.region.contains(60.1, 20)
    assert propose(WORLD) is None


@pytest.mark.parametrize(
    "text",
    [
        "40.5, 5\n40.5, 15\n50, 15",
        "\ufeff40.5 5\r\n40.5\t15\r\n\r\n50°, 15° # north\r\n40.5, 5",
        "40,5; 5\n40,5; 15\n50; 15",
        "40,5 5,0\n40,5 15,0\n50,0 15,0",
        '"40.5","5"\n,\n"40.5","15"\n"50","15"\n,',
    ],
)
def test_a_region_reads_as_people_type_it(text):
    assert typed.read_region(text).corners == ((40.5, 5), (40.5, 15), (50, 15))


def test_typed_faults_name_their_line():
    with pytest.raises(InputError, match="line 2: give a latitude"):
        typed.read_region("1, 2\n3\n4, 5")
    with pytest.raises(InputError, match="line 1: '#N/A,5,3' holds something other"):
        typed.read_layers("#N/A,5,3\n1e1,6,3.5")
    with pytest.raises(InputError, match="line 3: each layer's top must lie deeper"):
        typed.read_layers("0 5 3\n\n0 6 3.5")
    with pytest.raises(InputError, match="line 1: there is no setting 'rato'"):
        typed.read_overrides("XX rato=4")
