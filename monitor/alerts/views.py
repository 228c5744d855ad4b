from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from monitor.accounts.roles import Role, requires
from monitor.alerts import services
from monitor.alerts.filters import AlertFilter
from monitor.alerts.forms import rule_form
from monitor.alerts.models import Alert, Kind, Rule
from monitor.pages.responses import page_of


@requires(Role.VIEWER)
@require_safe
def alert_list(request: HttpRequest) -> HttpResponse:
    alerts = AlertFilter(request.GET, Alert.objects.prefetch_related("deliveries__job")).qs
    page = page_of(request, alerts)
    return render(request, "alerts/list.html", {"page": page, "newest": services.new_alerts().first()})


@requires(Role.VIEWER)
@require_safe
def banner(request: HttpRequest) -> HttpResponse:
    alerts = services.new_alerts()
    newest = alerts.first()
    return render(request, "alerts/banner.html", {"alert": newest, "more": newest and alerts.count() - 1})


@requires(Role.ANALYST)
@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    """With ``earlier``, also those before it; never one that came after the page was drawn."""
    alerts = services.new_alerts()
    services.acknowledge(
        alerts.filter(pk__lte=pk) if "earlier" in request.POST else alerts.filter(pk=pk), request.user
    )
    return redirect("alerts:banner" if request.headers.get("HX-Request") else "alerts:list")


@requires(Role.ADMIN)
@require_safe
def rule_list(request: HttpRequest) -> HttpResponse:
    return render(request, "alerts/rules.html", {"rules": Rule.objects.all(), "kinds": Kind.choices})


@requires(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def edit_rule(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    rule = Rule(kind=request.GET.get("kind", Kind.EVENT)) if pk is None else get_object_or_404(Rule, pk=pk)
    if rule.kind not in Kind.values:
        raise Http404("There is no such kind of rule.")
    form = rule_form(rule.kind)(request.POST if request.method == "POST" else None, instance=rule)
    if form.is_valid():
        try:
            services.save_rule(rule, request.user)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, f"The rule {rule.name} is saved.")
            return redirect("alerts:rules")
    return render(request, "alerts/rule.html", {"rule": rule, "form": form})


@requires(Role.ADMIN)
@require_POST
def delete_rule(request: HttpRequest, pk: int) -> HttpResponse:
    services.delete_rule(get_object_or_404(Rule, pk=pk), request.user)
    return redirect("alerts:rules")


@requires(Role.ADMIN)
@require_POST
def try_rule(request: HttpRequest, pk: int) -> HttpResponse:
    services.raise_test_alert(get_object_or_404(Rule, pk=pk), request.user)
    return redirect("alerts:list")
