import json
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

STORED_SITES = sorted((Path(__file__).parent / "stored_sites").glob("*.zip"))


def contents(path):
    """A backup's rows by table, each row by column, and its files by name."""
    with zipfile.ZipFile(path) as archive:
        tables = {
            name: [
                dict(zip(table["columns"], json.loads(line), strict=True))
                for line in archive.read(f"tables/{name}.jsonl").splitlines()
            ]
            for name, table in json.loads(archive.read("manifest.json"))["tables"].items()
        }
        return tables, {name: archive.read(name) for name in archive.namelist() if name.startswith("files/")}


def assert_holds_all_of(backup, original):
    """A later version may add tables, columns and rows. Where its migrations move data, say how here."""
    (tables, files), (old_tables, old_files) = contents(backup), contents(original)
    assert files.items() >= old_files.items()
    for name, old_rows in old_tables.items():
        rows = {next(iter(row.values())): row for row in tables[name]}
        for old in old_rows:
            assert rows[next(iter(old.values()))].items() >= old.items(), name


@pytest.mark.parametrize("stored", STORED_SITES, ids=lambda path: path.stem)
def test_a_site_stored_by_a_release_opens_whole(site, stored):
    site.run("restore", stored)
    site.run("backup", "again.zip")
    assert_holds_all_of(site.folder / "again.zip", stored)
    assert "in use" in site.run("restore", stored, status=2).stderr

    site.serve("--workers", "0")
    site.get("/accounts/login/")
    assert site.post("/accounts/login/", data={"username": "admin", "password": "stored site"}).history
    events = site.get("/api/v1/events/").json()["results"]
    assert len(events) == len(contents(stored)[0]["events_event"]) > 0
    pages = [
        "/",
        "/jobs/",
        "/api/v1/stations/",
        "/api/v1/calibrations/",
        "/fdsnws/event/1/query?includearrivals=true",
    ]
    pages += [f"{prefix}/events/{event['id']}/" for event in events for prefix in ("", "/api/v1")]
    assert [page for page in pages if site.get(page).status_code != 200] == []


def test_a_backup_moves_a_site_from_sqlite_to_postgis(site, production):
    site.run("restore", STORED_SITES[-1])
    site.run("backup", "sqlite.zip")
    production.run("migrate")
    production.run("restore", site.folder / "sqlite.zip")
    production.run("backup", "postgis.zip")
    assert_holds_all_of(production.folder / "postgis.zip", site.folder / "sqlite.zip")
    assert production.count("events_event WHERE position IS NOT NULL") == site.count(
        "events_event WHERE latitude IS NOT NULL"
    )

    picks = production.write("new.csv", "event,station,phase,time\nnew,NEW,P,2001-01-01T00:00:00\n")
    assert "1 event added" in production.run("import", picks).stdout


def altered(target, change):
    with zipfile.ZipFile(STORED_SITES[-1]) as original, zipfile.ZipFile(target, "w") as copy:
        members = {name: original.read(name) for name in original.namelist()}
        for name, content in (members | change(members)).items():
            copy.writestr(name, content)
    return target


def test_a_bad_backup_is_refused_and_leaves_the_site_empty(site):
    def from_the_future(members):
        manifest = json.loads(members["manifest.json"])
        manifest["migrations"].append(["events", "9999_future"])
        return {"manifest.json": json.dumps(manifest)}

    changes = {
        "upgrade": from_the_future,
        "events_pick should have": lambda members: {"tables/events_pick.jsonl": b""},
        "names the file": lambda members: {"files/../escaped": b"text"},
    }
    assert "no backup" in site.run("restore", site.write("text.zip", "text"), status=2).stderr
    for message, change in changes.items():
        assert message in site.run("restore", altered(site.folder / "bad.zip", change), status=2).stderr
    assert site.count("events_event") == 0
    assert not (site.folder / "escaped").exists()


def test_backups_in_the_data_folder_are_left_out_of_the_next(site):
    site.run("migrate")
    (folder := site.data_dir / "backups").mkdir()
    (folder / "notes.txt").write_text("kept")
    for name in ("monday", "tuesday.zip"):
        site.run("backup", folder / name)
    with zipfile.ZipFile(folder / "tuesday.zip") as archive:
        assert [name for name in archive.namelist() if "backups" in name] == ["files/backups/notes.txt"]
