import pytest

from monitor.accounts.roles import Role
from monitor.accounts.services import create_user


@pytest.fixture
def scientist(client, db):
    client.force_login(create_user("sam", Role.SCIENTIST))
    return client
