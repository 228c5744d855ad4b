"""The production settings, in processes of their own."""

import os
import secrets
import socket
import stat
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest

from monitor.accounts.secret import secret_key

REPOSITORY = Path(__file__).resolve().parents[3]


@pytest.fixture
def environment(tmp_path):
    ours = ("SEISLOCI_", "DATABASE_URL", "CELERY_", "DJANGO_")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | {
        "SEISLOCI_DATA_DIR": str(tmp_path),
        "SEISLOCI_PRODUCTION": "true",
        "SEISLOCI_HOSTS": "quakes.example.org",
        "SEISLOCI_SECRET_KEY": secrets.token_urlsafe(50),
    }


def manage(environment, *arguments):
    command = [sys.executable, REPOSITORY / "manage.py", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_production_passes_the_deployment_check(environment):
    result = manage(environment, "check", "--deploy", "--fail-level", "WARNING")
    assert result.returncode == 0, result.stderr


def test_production_refuses_to_start_without_its_secret(environment):
    result = manage(environment | {"SEISLOCI_SECRET_KEY": ""}, "migrate")
    assert result.returncode != 0
    assert "SEISLOCI_SECRET_KEY" in result.stderr


def test_the_command_line_makes_the_first_admin_and_gives_a_new_password(environment):
    def user(*arguments):
        command = [Path(sys.executable).with_name("seisloci"), "user", "root", *arguments]
        output = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
        return dict(line.split(": ") for line in output.splitlines())

    first, second = user("--role", "admin"), user("--reset-password", "--token", "metrics")
    assert first["root"] == second["root"] == "admin"
    assert first["Password"] != second["Password"]
    assert second["Token"].startswith("sl_")


def test_an_embedded_site_keeps_a_secret_of_its_own(tmp_path, monkeypatch):
    monkeypatch.delenv("SEISLOCI_SECRET_KEY", raising=False)
    first, again, other = (secret_key(tmp_path / site, production=False) for site in "aab")
    assert first == again != other
    assert stat.S_IMODE((tmp_path / "a" / "secret-key").stat().st_mode) == 0o600


def test_gunicorn_serves_a_private_site_to_its_proxy(environment):
    def get(url, **headers):
        connection = HTTPConnection(*address, timeout=300)
        connection.request(
            "GET", url, headers={"Host": "quakes.example.org", "X-Forwarded-Proto": "https"} | headers
        )
        with closing(connection):
            return connection.getresponse()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        address, descriptor = listener.getsockname(), listener.fileno()
        command = [sys.executable, "-m", "gunicorn", "--config", REPOSITORY / "deploy" / "gunicorn.conf.py"]
        command += ["--bind", f"fd://{descriptor}", "--workers", "1"]
        server = subprocess.Popen(command, env=environment, pass_fds=[descriptor], cwd=REPOSITORY)
    try:
        assert get("/api/v1/stations/").status == 401
        assert get("/stations/").headers["Location"] == "/accounts/login/?next=/stations/"
        assert get("/static/pages/page.js").status == 200
        login = get("/accounts/login/")
        assert "Secure" in login.headers["Set-Cookie"]
        assert "max-age" in login.headers["Strict-Transport-Security"]
        assert get("/", **{"X-Forwarded-Proto": "http"}).headers["Location"] == "https://quakes.example.org/"
        assert get("/accounts/login/", Host="other.example.org").status == 400
    finally:
        server.terminate()
        server.wait()
