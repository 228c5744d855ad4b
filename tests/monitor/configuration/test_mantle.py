"""A 3-D mantle from its upload to the residuals, and out again with the profiles."""

import json
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from locator.cli import main
from locator.errors import InputError
from locator.formats import read_mantle_model
from locator.model import Origin
from locator.profile import Profile
from locator.synthetic.network import station_at
from locator.traveltime import load_model, predict
from monitor.accounts.roles import Role
from monitor.events.services import locate
from monitor.profiles import models, services
from monitor.stations.services import import_stations
from tests.catalogue import TIME, exact_picks, make_event, stations_csv
from tests.locator.traveltime.mantles import netcdf

pytestmark = pytest.mark.django_db


def upload(client, content, name="my model.nc"):
    fields = {"file": SimpleUploadedFile(name, content)}
    return client.post("/settings/mantles/new/", fields, "multipart", follow=True)


def test_an_uploaded_mantle_locates_on_the_site_and_through_the_exported_profile(
    client_as, run_jobs, tmp_path, capsys
):
    admin, source = client_as(Role.ADMIN), Origin(time=TIME, latitude=46, longitude=8, depth_km=10)
    stations = [station_at((46, 8), 35 + 6 * at, 47 * at, f"S{at}", "XX") for at in range(9)]
    import_stations(stations)
    times = predict(load_model("ak135", read_mantle_model(netcdf())), None, source, stations)
    picks = [replace(pick, time=times.time(at)) for at, pick in enumerate(exact_picks(stations, phases="P"))]
    event = make_event(picks=picks)
    run_jobs()
    event.refresh_from_db()
    assert b"my_model.nc is added" in upload(admin, netcdf()).content
    assert locate.is_current(event)

    services.save_profile(services.default_row(), Profile(mantle="my_model.nc"), "admin")
    assert not locate.is_current(event)
    solution = locate.attempt(event).solution
    assert solution.rms_s < 0.1 < event.preferred_origin.rms_s

    (tmp_path / "profiles.json").write_bytes(admin.get("/settings/profiles.json").content)
    (tmp_path / "stations.csv").write_text(stations_csv(stations))
    (tmp_path / "picks.csv").write_text(
        "station,phase,time\n" + "".join(f"{p.station},P,{p.time.isoformat()}\n" for p in picks)
    )
    command = [
        "locate",
        str(tmp_path / "picks.csv"),
        "--stations",
        str(tmp_path / "stations.csv"),
        "--format=json",
    ]
    assert main([*command, "--profile", str(tmp_path / "profiles.json")]) == 2
    assert "'my_model.nc' is not beside this file" in capsys.readouterr().err
    (tmp_path / "my_model.nc").write_bytes(
        admin.get(f"/settings/mantles/{models.MantleModel.objects.get().pk}/").content
    )
    for flag, name in (("--profile", "profiles.json"), ("--mantle", "my_model.nc")):
        assert main([*command, flag, str(tmp_path / name)]) == 0
        (found,) = json.loads(capsys.readouterr().out)["events"][0]["solutions"]
        assert found["latitude"] == pytest.approx(solution.latitude, abs=1e-4)


def test_a_model_is_kept_once_a_bad_file_is_refused_and_only_an_admin_uploads(client_as):
    admin = client_as(Role.ADMIN)
    upload(admin, netcdf())
    assert b"already, as my_model.nc" in upload(admin, netcdf(), "again.nc").content
    assert b"my_model-2.nc is added" in upload(admin, netcdf(values=lambda percent: -percent)).content
    assert b"cut short or damaged" in upload(admin, netcdf()[:999]).content
    assert upload(client_as(Role.ANALYST), netcdf(values=lambda percent: 2 * percent)).status_code == 403
    assert models.MantleModel.objects.count() == 2


def test_a_profile_s_mantle_is_never_taken_for_a_path(tmp_path):
    (tmp_path / "there.nc").write_bytes(netcdf())
    with pytest.raises(InputError, match="this site has no mantle model"):
        services.save_profile(services.default_row(), Profile(mantle=str(tmp_path / "there.nc")), "admin")
