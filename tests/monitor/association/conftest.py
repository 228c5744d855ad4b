import pytest

from monitor.events.services.ingest import store_loose_picks
from tests.catalogue import make_network


@pytest.fixture
def stations(db):
    return make_network()


@pytest.fixture
def send(run_jobs):
    def send(picks):
        store_loose_picks(picks)
        return run_jobs()

    return send
