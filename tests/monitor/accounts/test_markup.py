"""A crawl of a site whose every name is markup: it must stay text, and no page may need inline script."""

import html
import re
from dataclasses import replace

import lxml.html
from django.urls import Resolver404, resolve

from locator import model
from monitor.accounts.roles import Role
from monitor.accounts.services import create_token, create_user
from monitor.events.services.ingest import store_events
from monitor.stations import services as stations
from tests.catalogue import LATITUDE, LONGITUDE, TIME, exact_picks, ring_of_stations

MARKUP = "\"'></script><blink leaked=1>"
INLINE_CODE = (
    "//script[not(@src) and not(@type='application/json')] | //style"
    " | //*[@style or @*[starts-with(name(), 'on')]]"
)


def fill_site(user):
    network = [replace(station, name=MARKUP) for station in ring_of_stations(5)]
    network[0] = replace(network[0], code=MARKUP, network=MARKUP)
    stations.import_stations(network, source=MARKUP)
    stations.ensure_array("T03", ["T02", "T03"], name=MARKUP)
    stray = model.Pick(station=f"{MARKUP}?", phase=MARKUP, time=TIME)
    event = model.Event(
        id=MARKUP,
        type=MARKUP,
        description=MARKUP,
        comments=(MARKUP,),
        picks=(*exact_picks(network, author=MARKUP, channel=MARKUP), stray),
        origins=(
            model.Origin(time=TIME, latitude=LATITUDE, longitude=LONGITUDE, author=MARKUP, method=MARKUP),
        ),
        magnitudes=(model.Magnitude(type=MARKUP, value=3.0, author=MARKUP),),
    )
    store_events([event], source=MARKUP, synthetic=True)
    create_token(user, MARKUP)


def route_of(url):
    try:
        match = resolve(url.partition("?")[0])
    except Resolver404:
        return None
    return None if url.startswith(("/api/", "/admin/")) else match.route


def test_markup_stays_text_on_every_page_that_links_lead_to(client, site_dir, run_jobs):
    user = create_user("root", Role.ADMIN)
    fill_site(user)
    run_jobs()
    client.force_login(user)
    waiting, visited, showing = ["/", "/bulletin/"], set(), 0
    while waiting:
        url = waiting.pop()
        if (route := route_of(url)) in visited or route is None:
            continue
        visited.add(route)
        response = client.get(url)
        body = response.getvalue().decode(errors="replace")
        if response.get("Content-Type", "").startswith("text/html") and body.strip():
            page = lxml.html.fromstring(body)
            assert not page.xpath("//blink | //*[@leaked]"), url
            assert not page.xpath(INLINE_CODE), url
            showing += "leaked=1" in body
        waiting += [html.unescape(link) for link in re.findall(r'"(/[^"#\s]*)["#]', body)]
    assert len(visited) > 40
    assert showing > 10
