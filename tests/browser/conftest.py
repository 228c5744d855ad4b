"""Pages of a live server in Chromium. A test fails if any of its pages logs an error."""

import pytest
from django.conf import settings
from django.test import Client
from playwright.sync_api import expect

from monitor.accounts.services import create_user
from tests.browser.chromium import launch

TIMEOUT_MS = 30_000


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=TIMEOUT_MS)
    with pytest.MonkeyPatch.context() as patch:
        # Playwright keeps an event loop in this thread, which Django would take for asynchronous code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        with launch() as browser:
            yield browser


@pytest.fixture
def console_errors():
    """What the pages have logged. A test that expects an error checks it and clears the list."""
    return []


@pytest.fixture
def open_page(browser, live_server, transactional_db, site_dir, console_errors):
    """A function that opens a browser of its own for a new user of some role, or for a visitor."""
    contexts = []

    def log(message):
        if message.type == "error":
            console_errors.append(f"{message.text} at {message.location['url']}")

    def open_(role=None, name=None, **options):
        options = {"viewport": {"width": 1280, "height": 720}} | options
        context = browser.new_context(base_url=live_server.url, **options)
        contexts.append(context)
        context.set_default_timeout(TIMEOUT_MS)
        context.on("console", log)
        context.on(
            "weberror", lambda failure: console_errors.append(failure.error.stack or str(failure.error))
        )
        if role is not None:
            client = Client()
            client.force_login(create_user(name or str(role), role))
            session = client.cookies[settings.SESSION_COOKIE_NAME]
            context.add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
        return context.new_page()

    yield open_
    logged = list(console_errors)
    for context in contexts:
        context.close()
    assert not logged, "\n".join(logged)
