"""What a test does when the machine lacks something that it needs."""

import os

import pytest


def unavailable(reason):
    """Skip the test, saying why. CI provides every service, so there the lack is a failure."""
    if os.environ.get("SEISLOCI_REQUIRE_SERVICES"):
        pytest.fail(reason)
    pytest.skip(reason)
