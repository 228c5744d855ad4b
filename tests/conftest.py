from pathlib import Path

import pytest

from tests.data_sets import UNSET, data_folder

REPOSITORY = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real bulletins and waveforms, which is no part of the repository."""
    if (folder := data_folder()) is None:
        pytest.skip(UNSET)
    return folder


@pytest.fixture
def site_dir(settings, tmp_path):
    """An empty data folder for the site, in place of the one that the test process shares."""
    settings.DATA_DIR = tmp_path / "site"
    settings.DATA_DIR.mkdir()
    return settings.DATA_DIR


@pytest.fixture
def run_jobs(db):
    """A function that runs every queued job in this process, and fails the test if one of them fails."""
    from monitor.jobs.runner import run_pending

    def run(allow_failures=False):
        jobs = run_pending()
        failed = [f"{job.kind}: {job.error}" for job in jobs if job.error]
        assert allow_failures or not failed, failed
        return jobs

    return run


@pytest.fixture
def client_as(db):
    """A function that gives a test client, logged in as a new user of a role that is named like it."""
    from rest_framework.test import APIClient

    from monitor.accounts.services import create_user

    def log_in(role):
        client = APIClient()
        client.force_login(create_user(str(role), role))
        return client

    return log_in
