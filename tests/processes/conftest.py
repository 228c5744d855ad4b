import shutil

import pytest

from tests.processes.servers import Postgres, Redis
from tests.processes.site import Site
from tests.requirements import unavailable


@pytest.fixture
def site(tmp_path):
    """An embedded site that has never been started."""
    with Site(tmp_path / "embedded") as site:
        yield site
    print(site.log)


@pytest.fixture
def postgres():
    if not Postgres.programs():
        unavailable("needs Debian's postgresql and postgis packages")
    with Postgres() as server:
        yield server


@pytest.fixture
def redis():
    if not shutil.which("redis-server"):
        unavailable("needs redis-server")
    with Redis() as server:
        yield server


@pytest.fixture
def production(tmp_path, postgres, redis):
    """A private site on PostGIS and Redis."""
    environment = {
        "DATABASE_URL": postgres.new_database("site"),
        "CELERY_BROKER_URL": redis.url(),
        "SEISLOCI_SECRET_KEY": "a secret for tests alone, long enough to pass: 0123456789",
        "SEISLOCI_HTTPS": "false",
        "SEISLOCI_RATE_LIMIT": "0",
    }
    with Site(tmp_path / "production", **environment) as site:
        yield site
    print(site.log)
