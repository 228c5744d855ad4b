from typing import Any

from django.http import HttpRequest

from monitor.accounts.roles import Role
from monitor.pages.registry import NavEntry, register, shown_to
from monitor.pages.responses import page_of
from monitor.relocation import queries, station_picks
from monitor.stations import sections
from monitor.stations.models import Revision

register(
    NavEntry(
        label="Relocations",
        url_name="relocation:list",
        order=60,
        menu=True,
        visible=shown_to(Role.VIEWER),
    )
)


def _affected_events(request: HttpRequest, revision: Revision) -> dict[str, Any]:
    page = page_of(request, station_picks.affected_event_ids(revision))
    return {
        "page": page,
        "affected": queries.affected_events(revision, list(page)),
        "relocation": queries.latest_for_stations(revision),
        "job": queries.latest_station_job(revision),
    }


sections.register("relocation/affected_events.html", _affected_events, page="revision")
