"""Driving the system's Chromium, and checking what it shows."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.requirements import unavailable

AXE = Path(__file__).resolve().parents[2] / "node_modules" / "axe-core" / "axe.min.js"


@contextmanager
def launch():
    executable = (
        os.environ.get("SEISLOCI_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    if not executable:
        unavailable("needs Chromium: install it, or set SEISLOCI_CHROMIUM to its path")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-gpu"])
        try:
            yield browser
        finally:
            browser.close()


def settle(page):
    """Wait until every widget has started and the canvases have been painted."""
    page.wait_for_selector('[data-widget]:not([data-mounted="ready"])', state="detached")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def assert_accessible(page):
    """Fail on any serious or critical finding of axe-core."""
    if not AXE.exists():
        unavailable("needs axe-core: run npm install")
    settle(page)
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text(encoding="utf-8"))
    violations = page.evaluate("axe.run({resultTypes: ['violations']}).then((result) => result.violations)")
    findings = [
        f"{violation['id']} at {node['target']}: {node['failureSummary']}"
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]
    assert not findings, "\n".join(findings)


def assert_fits_width(page):
    """Fail if the page as a whole scrolls sideways."""
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
