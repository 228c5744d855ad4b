"""What calibrations learn from: the policy, the tables, and one event's part in it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from monitor.accounts.queries import author_name
from monitor.calibration import layers, queries
from monitor.calibration.forms import KnownSourceForm, PolicyForm
from monitor.calibration.models import Mark, Policy, ReadingTable
from monitor.calibration.services import references
from monitor.calibration.views.shared import scientists_write, to_id
from monitor.events.models import Event
from monitor.pages.responses import page_of

read_or_post = require_http_methods(["GET", "HEAD", "POST"])


@scientists_write
@read_or_post
def reference_list(request: HttpRequest) -> HttpResponse:
    policy = Policy.current()
    form = PolicyForm(request.POST if request.method == "POST" else None, policy)
    if form.is_valid():
        references.save_policy(form.cleaned_data, request.user)
        messages.success(request, "Saved. A worker will learn from the new references shortly.")
        return redirect("calibration:references")
    page = page_of(request, queries.reference_events(policy))
    choices = queries.choices(list(page), policy)
    context = {
        "form": form,
        "policy": policy,
        "page": page,
        "rows": [(event, choices.get(event.pk)) for event in page],
        "tables": ReadingTable.objects.all(),
    }
    return render(request, "calibration/references.html", context)


@scientists_write
@require_POST
def delete_table(request: HttpRequest, pk: int) -> HttpResponse:
    table = get_object_or_404(ReadingTable, pk=pk)
    references.delete_table(table, request.user)
    messages.success(request, f"Removed {table}. Versions that learnt from it are kept.")
    return redirect("calibration:references")


@scientists_write
@read_or_post
def event_panel(request: HttpRequest, pk: int) -> HttpResponse:
    event, author = get_object_or_404(Event, pk=pk), author_name(request.user)
    action = request.POST.get("action")
    form = KnownSourceForm(request.POST if action == "source" else None)
    if form.is_valid():
        references.mark_known_source(event, form.cleaned_data, author)
        form = KnownSourceForm()
    elif action == "trust":
        origin = get_object_or_404(event.origins, pk=to_id(request.POST.get("origin", "")))
        references.mark_reference(event, origin, author)
    elif action == "leave-out":
        references.mark_reference(event, None, author)
    elif action == "unmark":
        references.unmark(event, author)
    policy = Policy.current()
    is_reference = queries.reference_events(policy).filter(pk=pk).exists()
    context = {
        "event": event,
        "form": form,
        "policy": policy,
        "choice": queries.choices([event], policy).get(pk) if is_reference else None,
        "mark": Mark.objects.filter(event=event).first(),
        "origins": event.origins.order_by("-pk"),
        "directions": layers.directions(event),
    }
    return render(request, "calibration/panel.html", context)
