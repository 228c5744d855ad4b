from pathlib import Path

import obspy
import pytest

from monitor.accounts.roles import Role
from monitor.accounts.services import create_user


@pytest.fixture
def keeper(db, client):
    """An admin, as whom `client` is logged in."""
    user = create_user("keeper", Role.ADMIN)
    client.force_login(user)
    return user


@pytest.fixture(scope="session")
def samples():
    """The StationXML files that ObsPy ships."""
    return Path(obspy.__file__).parent / "io" / "stationxml" / "tests" / "data"


@pytest.fixture(scope="session")
def bavaria():
    """ObsPy's example inventory: GR.FUR, GR.WET and three epochs of BW.RJOB, with responses."""
    return Path(obspy.__file__).parent / "core" / "data" / "BW_GR_misc.xml"
