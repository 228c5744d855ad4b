from datetime import timedelta

import pytest
from django.utils import timezone

from monitor.accounts.models import Token
from monitor.accounts.roles import Role
from monitor.accounts.services import create_token, create_user


@pytest.mark.parametrize("wanted", [{}, {"expires": "2199-01-01T00:00:00Z"}])
def test_a_token_that_a_token_makes_does_not_outlive_it(client, db, wanted):
    maker, secret = create_token(create_user("ana", Role.VIEWER), "maker", timezone.now() + timedelta(days=1))
    client.post(
        "/api/v1/tokens/",
        {"name": "made"} | wanted,
        "application/json",
        headers={"Authorization": f"Bearer {secret}"},
    )
    assert Token.objects.get(name="made").expires == maker.expires
