"""The panel of spectra. Switching a station shows the new fit at once, and a button stores it."""

from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from locator.errors import InputError
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.events.models import Event
from monitor.jobs.models import Job, JobState
from monitor.moment.job_requests import JOB, queue_moment
from monitor.moment.models import Spectra


@requires(Role.VIEWER)
@require_http_methods(["GET", "HEAD", "POST"])
@gzip_page
def panel(request: HttpRequest, pk: int) -> HttpResponse:
    from locator.moment.figures import spectrum_figure
    from locator.moment.report import moment_report
    from monitor.moment import services

    event, error = get_object_or_404(Event, pk=pk), ""
    if "store" in request.POST:
        try:
            services.switch_stations(event, _switched_off(request.POST), author_name(request.user))
        except InputError as refusal:
            error = f"Nothing was stored: {refusal}."
    elif request.method == "POST":
        queue_moment(event, author=author_name(request.user), again=True)
    job = Job.objects.filter(kind=JOB, arguments__event_id=pk).first()
    context: dict[str, Any] = {
        "event": event,
        "error": error,
        "job": job if job and job.state != JobState.DONE else None,
    }
    if spectra := Spectra.objects.filter(event=event).first():
        off = _switched_off(request.GET) if "shown" in request.GET else set(spectra.switched_off)
        unstored = off != set(spectra.switched_off)
        report = moment_report(services.refit(spectra, off), curves=True) if unstored else spectra.report
        context |= {
            "spectra": spectra,
            "report": report,
            "unstored": unstored,
            "fitted": [
                (each, spectrum_figure(each)) for each in report["stations"] if each["mw"] is not None
            ],
            "left_out": [each for each in report["stations"] if each["mw"] is None],
        }
    return render(request, "moment/panel.html", context)


def _switched_off(form: QueryDict) -> set[str]:
    return set(form.getlist("shown")) - set(form.getlist("use"))
