"""What calibrations learn from: the policy, the tables, and one event's part in it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from locator.errors import InputError
from monitor.accounts.queries import author_name
from monitor.calibration import layers, queries
from monitor.calibration.forms import GroundTruthForm, KnownSourceForm, PolicyForm
from monitor.calibration.models import Mark, Policy, ReadingTable
from monitor.calibration.services import ground_truth, references
from monitor.calibration.views.shared import scientists_write, to_id
from monitor.events.models import Event
from monitor.jobs.models import Job
from monitor.pages.responses import page_of

read_or_post = require_http_methods(["GET", "HEAD", "POST"])


@scientists_write
@read_or_post
def reference_list(request: HttpRequest) -> HttpResponse:
    policy = Policy.current()
    marking = "mark" in request.POST
    form = PolicyForm(request.POST if request.method == "POST" and not marking else None, policy)
    truth = GroundTruthForm(request.POST, request.FILES) if marking else GroundTruthForm()
    if truth.is_valid():
        given = truth.cleaned_data
        try:
            ground_truth.queue(author_name(request.user), **given)
            return redirect("calibration:references")
        except InputError as error:
            truth.add_error("file" if given["file"] else "filter", str(error))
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
        "truth": truth,
        "job": Job.objects.filter(kind=ground_truth.JOB).defer("arguments").order_by("pk").last(),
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
        accuracy_km = form.cleaned_data.pop("accuracy_km") or 0.0
        references.mark_known_source(event, form.cleaned_data, author, accuracy_km)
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
