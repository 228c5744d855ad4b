"""What an event service's answers need beyond an import: bad events taken out, and deletions followed."""

import csv
import io
from contextlib import suppress
from typing import Any

from django.db.models import Q
from lxml import etree

from locator import model
from locator.errors import InputError
from locator.event_types import WITHDRAWN
from locator.formats import parse_time, read_events
from locator.matching import WINDOW
from monitor.events.models import Report
from monitor.events.services import ingest
from monitor.imports import services as imports
from monitor.live import set_aside
from monitor.live.models import Feed, SetAside


def without_bad_events(feed: Feed, staged: imports.Staged) -> imports.Staged:
    """The answer, checked. An event that cannot be read is set aside; an answer that is no XML is refused."""
    warnings: list[str] = []
    refusal = None
    try:
        imports.check(staged, warnings=warnings)
    except InputError as error:
        refusal = error
    if not refusal and not any("set aside" in warning for warning in warnings):
        return staged
    events: list[Any] = []
    with suppress(etree.XMLSyntaxError):
        tree = etree.parse(staged.path, etree.XMLParser(resolve_entities=False, no_network=True))
        events = tree.findall("{*}eventParameters/{*}event")
    if not events:
        if refusal:
            raise refusal
        return staged
    holder, good = events[0].getparent(), []
    for event in events:
        event.getparent().remove(event)
    for event in events:
        holder.append(event)
        alone = etree.tostring(tree)
        holder.remove(event)
        try:
            read_events(alone, name=feed.source_name, warn=_refuse_loss)
            good.append(event)
        except InputError as error:
            set_aside.keep(feed, SetAside.What.EVENT, event.get("publicID", "an event"), error.cause, [alone])
    holder.extend(good)
    return imports.stage(io.BytesIO(etree.tostring(tree)), staged.name)


def withdraw_deleted(feed: Feed, staged: imports.Staged) -> None:
    """From ComCat's CSV. Its ids are the ends of the QuakeML's, or their ``eventid``."""
    names: list[str] = []
    with staged.path.open(encoding="utf-8", errors="replace", newline="") as table:
        for row in csv.DictReader(table):
            if row.get("status") == "deleted" and (name := row.get("id")):
                reports = Report.objects.filter(
                    Q(public_id=name)
                    | Q(public_id__endswith=f"/{name}")
                    | Q(public_id__contains=f"eventid={name}&")
                )
                with suppress(InputError):  # without a time, the whole catalogue is searched
                    time = parse_time(row.get("time") or "")
                    reports = reports.filter(event__time__range=(time - WINDOW, time + WINDOW))
                names += reports.values_list("public_id", flat=True)
    withdrawn = [model.Event(id=name, type=WITHDRAWN) for name in dict.fromkeys(names)]
    ingest.store_events(withdrawn, source=feed.source_name, author=feed.author)


def _refuse_loss(warning: str) -> None:
    if "set aside: " in warning:
        raise InputError(warning.partition("set aside: ")[2])
