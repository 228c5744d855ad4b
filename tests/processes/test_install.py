"""The package as pip installs it, used outside the checkout. This downloads, so it runs with `-m install`."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.catalogue import arrivals_csv, ring_of_stations, stations_csv
from tests.conftest import REPOSITORY
from tests.processes.site import Site

pytestmark = [pytest.mark.install, pytest.mark.timeout(900)]


def run(*command):
    subprocess.run(command, check=True)


def assert_locates_and_serves(folder, environment):
    stations = ring_of_stations()
    with Site(folder, [environment / "bin" / "seisloci"]) as site:
        site.environment.pop("PYTHONPATH", None)
        files = (
            site.write("picks.csv", arrivals_csv(stations, 1)),
            site.write("stations.csv", stations_csv(stations)),
        )
        located = json.loads(site.run("locate", files[0], "--stations", files[1], "--format", "json").stdout)
        assert located["events"][0]["solutions"][0]["latitude"] == pytest.approx(46, abs=0.05)

        site.serve("--workers", "1")
        site.run("import", *files, "--wait")
        (event,) = site.get("/api/v1/events/?example=false").json()["results"]
        assert event["status"] == "located"
        assets = [
            f"/static/{path.relative_to(REPOSITORY / 'static')}" for path in REPOSITORY.glob("static/*/*.js")
        ]
        pages = ["/", f"/events/{event['id']}/", "/static/leaflet/leaflet.js", *assets]
        assert [page for page in pages if site.get(page).status_code != 200] == []


def test_a_wheel_and_a_git_url_both_give_a_working_command(tmp_path):
    source, environment = tmp_path / "source", tmp_path / "environment"
    shutil.copytree(REPOSITORY, source, ignore=shutil.ignore_patterns(".*", "node_modules", "__pycache__"))
    shutil.copy(REPOSITORY / ".gitignore", source)
    run(sys.executable, "-m", "venv", environment)
    pip = environment / "bin" / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"

    run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
    run(*pip, "install", "--no-compile", *tmp_path.glob("*.whl"))
    assert_locates_and_serves(tmp_path / "from-wheel", environment)

    git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"
    for command in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "--message", "All"]):
        run(*git, *command)
    run(*pip, "uninstall", "--yes", "seisloci")
    run(*pip, "install", f"git+{source.as_uri()}")
    shutil.rmtree(source)
    assert_locates_and_serves(tmp_path / "from-git", environment)
