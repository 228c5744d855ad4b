from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from monitor.accounts.roles import Role, requires
from monitor.accounts.services import audit
from monitor.events.models import Event
from monitor.examples.services import remove_examples
from monitor.stations.models import Station


@requires(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def remove(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        remove_examples()
        audit(request.user, "Removed the examples")
        messages.success(request, "The examples are gone.")
        return redirect("/")
    counts = {
        "events": Event.objects.filter(example=True).count(),
        "stations": Station.objects.filter(example=True).count(),
    }
    return render(request, "examples/remove.html", counts)
