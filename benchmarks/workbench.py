"""How quickly the pages answer, in Chromium, on a real `seisloci serve` with synthetic events.

Run it from a checkout: python benchmarks/workbench.py
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from locator import model
from locator.formats import write_events
from monitor.commands.site import configure

SEISLOCI = Path(sys.executable).with_name("seisloci")
TRIALS = 20
IMPORTED_EVENTS = 3000
MAPPED_EVENTS = 100_000

# From a key going down until the frame after the trial's sheet has been drawn.
TIME_A_TRIAL = """async () => {
  const bench = document.getElementById("workbench");
  const start = performance.now();
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "t", bubbles: true }));
  await new Promise((done) => new MutationObserver((_, watcher) => {
    if (bench.dataset.state === "trial") done(watcher.disconnect());
  }).observe(bench, { attributes: true }));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - start;
}"""
# The time of each of 100 frames, when `step` runs before each.
TIME_FRAMES = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const times = [await frame()];
  for (let index = 0; index < 100; index++) { %s; times.push(await frame()); }
  return times.slice(1).map((time, index) => time - times[index]);
}"""
# From `act` until the frame after `done` holds.
TIME_UNTIL = """async () => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const press = (on, key) => on.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const start = performance.now();
  %s;
  do await frame(); while (!(%s));
  return performance.now() - start;
}"""
ENLARGED = "document.getElementById('picker').dataset.channels === '3'"
BRUSH = """const plot = document.querySelector("[data-figure=magnitudes] .canvas");
  const { left, top } = plot.getBoundingClientRect();
  const at = (x, y) => ({ clientX: left + x, clientY: top + y, bubbles: true });
  plot.dispatchEvent(new PointerEvent("pointerdown", at(60, 5)));
  plot.dispatchEvent(new PointerEvent("pointerup", at(200 + 100 * Math.random(), 110)))"""
SCROLL = "document.querySelector('#readings .scroll').scrollTop += 120"
LEAFLET = "document.querySelector('.map').seismicMap.leaflet"
DRAG = f"{LEAFLET}._rawPanBy(L.point(2, 0)); {LEAFLET}.fire('move')"
REPAINT = f"{LEAFLET}.panBy([index % 2 ? 9 : -9, 0], {{ animate: false }})"


def main() -> None:
    # Playwright keeps an event loop in this thread, which Django would take for asynchronous code.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    with tempfile.TemporaryDirectory() as folder:
        configure(argparse.Namespace(data_dir=folder))
        small, large, bulletin = prepare(Path(folder))
        from tests.browser.chromium import launch

        cookie = session_cookie()
        with serving(folder) as url, launch() as browser:
            context = browser.new_context(base_url=url, viewport={"width": 1280, "height": 720})
            context.set_default_timeout(120_000)
            context.add_cookies([cookie | {"url": url}])
            page = context.new_page()
            print(f"{'':<46}{'median':>9}{'95%':>9}{'ratio':>7}  to")
            opening(page, small, large)
            picking(page, small)
            trials(page, small, folder, bulletin)
            mapping(page)


def prepare(folder: Path) -> tuple[str, str, Path]:
    """Store events of 30 and 2,000 arrivals, and write a large bulletin. Returns their pages and its path."""
    from monitor.jobs.runner import run_pending
    from monitor.operations.schema import migrate
    from monitor.stations.services import import_stations
    from tests.catalogue import TIME, exact_picks, make_event, make_network

    migrate()
    random = np.random.default_rng(1)

    def noisy(picks: Sequence[model.Pick]) -> list[model.Pick]:
        return [replace(p, time=p.time + timedelta(seconds=random.normal(0, 0.3))) for p in picks if p.time]

    near = make_network(15)
    places = zip(random.uniform(10, 75, 1000), random.uniform(-60, 80, 1000), strict=True)
    far = [
        model.Station(network="XX", code=f"W{n}", latitude=a, longitude=b) for n, (a, b) in enumerate(places)
    ]
    import_stations(far)
    small = make_event(picks=noisy(exact_picks(near, amplitude_nm=300.0)), name="small")
    large = make_event(picks=noisy(exact_picks(far, time=TIME + timedelta(days=1))), name="large")
    run_pending()
    store_noise(near, random)

    picks = exact_picks(near, time=TIME + timedelta(days=2))
    events = (
        model.Event(
            id=str(n), picks=tuple(replace(p, time=p.time + timedelta(hours=n)) for p in picks if p.time)
        )
        for n in range(IMPORTED_EVENTS)
    )
    with (folder / "bulletin.csv").open("w") as stream:
        write_events(events, "arrivals", stream)
    return small.get_absolute_url(), large.get_absolute_url(), folder / "bulletin.csv"


def store_noise(stations: Sequence[model.Station], random: np.random.Generator) -> None:
    """Five minutes of three components at 100 Hz for each station."""
    from locator.waveforms import Record, to_trace
    from monitor.waveforms import archive
    from tests.catalogue import TIME

    records = (
        Record(
            network=station.network,
            station=station.code,
            channel=f"HH{letter}",
            start=TIME - timedelta(minutes=1),
            rate_hz=100.0,
            samples=random.normal(0, 300, 30_000).round(),
        )
        for station in stations
        for letter in "ZNE"
    )
    archive.store(map(to_trace, records), scan=False)


def session_cookie() -> dict[str, str]:
    from django.conf import settings
    from django.test import Client

    from monitor.accounts.roles import Role
    from monitor.accounts.services import create_user

    client = Client()
    client.force_login(create_user("analyst", Role.ANALYST))
    return {"name": settings.SESSION_COOKIE_NAME, "value": client.cookies[settings.SESSION_COOKIE_NAME].value}


@contextmanager
def serving(folder: str) -> Iterator[str]:
    command = [str(SEISLOCI), "serve", "--data-dir", folder, "--port", "0", "--no-examples"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            address = server.stdout and re.search(r"http://\S+", server.stdout.readline())
            if not address:
                raise SystemExit("the server did not start; run seisloci serve to see why")
            yield address.group()
        finally:
            server.send_signal(signal.SIGINT)


def report(
    name: str, times_ms: Sequence[float], baseline_ms: Sequence[float] = (), baseline: str = ""
) -> None:
    median, high = np.percentile(times_ms, [50, 95])
    ratio = f"{median / np.median(baseline_ms):7.1f}  {baseline}" if baseline_ms else ""
    print(f"{name:<46}{median:6.0f} ms{high:6.0f} ms{ratio}", flush=True)


def open_ms(page: Any, path: str, shown: str) -> float:
    """From the start of the request until `shown` is there and has been painted."""
    from tests.browser.chromium import settle

    page.goto(path, wait_until="commit")
    page.wait_for_function("(shown) => document.querySelector(shown)", arg=shown)
    settle(page)
    return float(page.evaluate("performance.now()"))


def opening(page: Any, small: str, large: str) -> None:
    row = "#arrivals tr[data-key]"
    open_ms(page, small, row)
    few, many = ([open_ms(page, path, row) for _ in range(5)] for path in (small, large))
    report("open an event of 30 arrivals", few)
    report("open an event of 2,000 arrivals", many, few, "30 arrivals")
    still = page.evaluate(TIME_FRAMES % "")
    report("a frame while its table scrolls", page.evaluate(TIME_FRAMES % SCROLL), still, "a still page")


def picking(page: Any, path: str) -> None:
    """Against the record section of the event page, whose filters are worked on the server."""

    def measure(act: str, done: str, count: int = 12) -> list[float]:
        times_ms = []
        for _ in range(count):
            time.sleep(0.5)
            times_ms.append(page.evaluate(TIME_UNTIL % (act, done)))
        return times_ms

    open_ms(page, f"{path}#panel-waveforms", '.section[data-rows="15"]')
    section = "document.querySelector('.section')"
    served = measure(f"press({section}.querySelector('.traces'), 'f')", f"{section}.ariaBusy === 'false'")
    open_ms(page, f"{path}picker/", '#picker[data-channels="3"]')
    report(
        "the picker's next station", measure("press(document.body, 'j')", ENLARGED), served, "a served filter"
    )
    report(
        "a new filter in the picker",
        measure("press(document.body, 'f')", ENLARGED),
        served,
        "a served filter",
    )


def trials(page: Any, path: str, folder: str, bulletin: Path) -> None:
    from monitor.jobs.models import OPEN_STATES, Job

    def measure() -> list[float]:
        times_ms = []
        for _ in range(TRIALS):
            time.sleep(0.3)
            times_ms.append(page.evaluate(TIME_A_TRIAL))
        return times_ms

    open_ms(page, path, "#arrivals tr[data-key]")
    page.keyboard.press("j")
    page.evaluate(TIME_A_TRIAL)
    idle = measure()
    report("a trial of 30 arrivals, key to screen", idle)
    subprocess.run([SEISLOCI, "import", bulletin, "--data-dir", folder], check=True, capture_output=True)
    busy = measure() + measure()
    waiting = Job.objects.filter(state__in=OPEN_STATES)
    if not waiting.exists():
        raise SystemExit("the import ended before the trials did; raise IMPORTED_EVENTS")
    report(f"the same, while {IMPORTED_EVENTS:,} events are imported", busy, idle, "idle workers")
    while waiting.exists():
        waiting.filter(state="queued").delete()
        time.sleep(0.5)


def mapping(page: Any) -> None:
    from monitor.events.models import Event
    from tests.catalogue import TIME

    random = np.random.default_rng(2)
    values = random.uniform((-65, -180, 0, 1), (65, 180, 90, 5), (MAPPED_EVENTS, 4)).tolist()
    Event.objects.bulk_create(
        Event(
            time=TIME - timedelta(hours=n), latitude=a, longitude=b, depth_km=c, magnitude=d, synthetic=True
        )
        for n, (a, b, c, d) in enumerate(values)
    )
    drawn = Event.objects.filter(latitude__isnull=False).count() + 1
    report(
        f"fill the map with {MAPPED_EVENTS:,} events", [open_ms(page, "/", f'[data-layer-events="{drawn}"]')]
    )
    still = page.evaluate(TIME_FRAMES % "")
    report("a frame while that map is dragged", page.evaluate(TIME_FRAMES % DRAG), still, "a still page")
    report(
        "painting it again when the drag ends", page.evaluate(TIME_FRAMES % REPAINT), still, "a still page"
    )
    shown = "document.querySelector('[data-show=plots]').click()"
    report("show the six plots of those events", [page.evaluate(TIME_UNTIL % (shown, "true"))])
    report("select in one of them", [page.evaluate(TIME_UNTIL % (BRUSH, "true")) for _ in range(10)])


if __name__ == "__main__":
    main()
