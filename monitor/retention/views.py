from django import forms
from django.contrib import messages
from django.core import signing
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from monitor.accounts.roles import Role, requires
from monitor.jobs.models import Job, JobState
from monitor.retention import services
from monitor.retention.models import Policy
from monitor.waveforms import disk
from monitor.waveforms.models import File

PolicyForm = forms.modelform_factory(Policy, exclude=[])


@requires(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def policy(request: HttpRequest) -> HttpResponse:
    """A policy is set only by a form that carries the mark of its own preview."""
    form = PolicyForm(request.POST if request.method == "POST" else None, instance=services.current_policy())
    context = {
        "form": form,
        "room": disk.rooms()[0],
        "archive_bytes": File.objects.filter(folder=None).aggregate(size=Sum("size", default=0))["size"],
        "last": Job.objects.filter(kind=services.JOB, state=JobState.DONE).first(),
    }
    if form.is_valid():
        mark = signing.Signer(salt=__name__).signature(repr(form.cleaned_data))
        if request.POST.get("previewed") == mark:
            services.set_policy(form.instance, request.user)
            messages.success(request, "The policy is set. It is applied now, and every hour.")
            return redirect("retention:policy")
        context |= {"preview": services.preview(form.instance), "mark": mark}
    return render(request, "retention/policy.html", context)
