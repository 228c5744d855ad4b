import pytest


@pytest.fixture(autouse=True)
def _own_archive(db, site_dir):
    """Every test here has a database and an empty archive."""
