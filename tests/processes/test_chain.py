"""Real records into an empty site, by the command that a user types, with real workers."""

import pytest

from tests.processes.chain import catalogue, cut_otherwise, rounded, score, stations_of
from tests.processes.site import Site
from tests.reference_events import references

pytestmark = pytest.mark.slow
PATIENCE_S = 500


def imported(site, folder, *files):
    done = site.run("import", stations_of(folder), *files, "--wait", patience_s=PATIENCE_S)
    assert site.rows("SELECT kind, state, error FROM jobs_job WHERE state != 'done' AND NOT periodic") == []
    assert (site.count("waveforms_unscanned"), site.count("live_stretch")) == (0, 0)
    assert " of 0 " not in done.stderr
    return catalogue(site)


def test_ridgecrest_s_aftershocks_come_from_four_stations_records(tmp_path, data_dir):
    folder, weights = data_dir / "records" / "ridgecrest", data_dir / "models" / "phasenet"
    with Site(tmp_path / "site", SEISLOCI_PHASENET=str(weights)) as site:
        entries = imported(site, folder, folder / "waveforms.mseed")
    errors_km, far = score(folder, entries)
    assert len(errors_km) >= 24
    assert {event for event in references(folder) if event.magnitude >= 2.4} <= errors_km.keys()
    assert far == []


def test_regional_events_are_the_same_however_the_files_are_cut(tmp_path, site, data_dir):
    folder = data_dir / "records" / "grsn"
    entries = imported(site, folder, folder / "waveforms.mseed")
    errors_km, far = score(folder, entries)
    assert (len(entries), len(errors_km), far) == (5, 5, [])
    assert max(errors_km.values()) < 25
    with Site(tmp_path / "other") as other:
        assert rounded(imported(other, folder, *cut_otherwise(folder, tmp_path / "cut"))) == rounded(entries)
