import functools
import io
import shutil
import threading
import zipfile
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from locator.cli import main
from locator.picking.phasenet import weights
from monitor.accounts.roles import Role

PAGE = "/settings/phasenet/"


@pytest.fixture
def mirror(data_dir, tmp_path, monkeypatch, settings):
    """The folder that a server of this test's own serves as the makers' address."""
    folder = shutil.copytree(data_dir / "models/phasenet", tmp_path / "mirror", copy_function=shutil.copyfile)
    handler = functools.partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv(weights.URL_VARIABLE, f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.delenv(weights.FOLDER_VARIABLE, raising=False)
        settings.OUTGOING_PRIVATE_NETWORKS = ["127.0.0.0/8"]
        yield folder
        server.shutdown()


@pytest.fixture
def post(client_as, site_dir, mirror):
    admin = client_as(Role.ADMIN)
    return lambda **fields: admin.post(PAGE, fields, format="multipart", follow=True).text


def test_the_weights_are_downloaded_and_removed(post, site_dir):
    assert "in use" in post(action="download")
    assert weights.load_network(weights.weights_folder(site_dir))
    assert "not installed" in post(action="remove")
    assert weights.weights_folder(site_dir) is None


def test_a_download_that_is_changed_or_missing_installs_nothing(post, mirror, site_dir):
    index = mirror / weights.FILES[1].name
    index.write_bytes(index.read_bytes()[::-1])
    assert "checksum" in post(action="download")
    index.unlink()
    assert "answered 404" in post(action="download")
    assert not weights.install_folder(site_dir).exists()


def test_the_download_passes_the_address_guard(post, settings):
    settings.OUTGOING_PRIVATE_NETWORKS = []
    assert "private address" in post(action="download")


@pytest.mark.parametrize("way", ["folder", "files", "zip"])
def test_without_a_network_they_come_from_a_folder_or_an_upload(post, mirror, way):
    contents = [(mirror / file.name).read_bytes() for file in weights.FILES]
    if way == "zip":
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for number, content in enumerate(contents):
                archive.writestr(f"renamed/{number}", content)
        contents = [packed.getvalue()]
    given = {"folder": mirror} if way == "folder" else {"uploads": [io.BytesIO(each) for each in contents]}
    assert "in use" in post(action="files", **given)


def test_what_is_missing_is_named(post, mirror):
    assert "no such folder" in post(action="files", folder=mirror / "none")
    assert "but not both" in post(action="files")
    with (mirror / weights.FILES[0].name).open("rb") as one:
        assert "model_95.ckpt.index as published is not among" in post(action="files", uploads=[one])


def test_an_analyst_may_look_but_not_install(client_as, site_dir, mirror):
    analyst = client_as(Role.ANALYST)
    assert "Download and install" not in analyst.get(PAGE).text
    assert analyst.post(PAGE, {"action": "download"}, format="multipart").status_code == 403


def test_one_command_installs_them(mirror, tmp_path, capsys):
    assert main(["phasenet", "install", "--data-dir", str(tmp_path / "site")]) == 0
    assert "PhaseNet picks with the weights" in capsys.readouterr().out
