from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from locator.errors import InputError, SeislociError
from monitor.accounts.queries import author_name
from monitor.accounts.refusals import refuse
from monitor.accounts.roles import Role, has_role, requires
from monitor.exchange import exports
from monitor.exchange.bulletin import entries
from monitor.exchange.forms import ReadingForm, UploadForm
from monitor.exchange.preview import file_key, preview_files
from monitor.imports import services as imports
from monitor.jobs.models import Job
from monitor.pages.forms import MAX_FILES
from monitor.pages.responses import page_of

MAX_RECENT_IMPORTS = 6
BULLETIN_PAGE_EVENTS = 100


@requires(Role.ANALYST)
@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        try:
            files = imports.bundled(imports.stage(file, file.name) for file in form.cleaned_data["uploads"])
        except SeislociError as error:
            form.add_error("uploads", str(error))
        else:
            query = urlencode([("file", file_key(file)) for file in files])
            return redirect(f"{reverse('exchange:preview')}?{query}")
    jobs = Job.objects.filter(kind="import").order_by("-pk")[:MAX_RECENT_IMPORTS]
    return render(request, "exchange/upload.html", {"form": form, "jobs": jobs})


@requires(Role.ANALYST)
@require_http_methods(["GET", "HEAD", "POST"])
def preview(request: HttpRequest) -> HttpResponse:
    """Show what the staged files hold; a POST to the same address stores them."""
    form = ReadingForm(request.GET)
    left_out = request.GET.getlist("without")
    keys = [key for key in dict.fromkeys(request.GET.getlist("file")) if key not in left_out][:MAX_FILES]
    try:
        files = [imports.staged(*key.partition(":")[::2]) for key in keys]
    except InputError as error:
        messages.error(request, str(error))
        return redirect("exchange:upload")
    if not files or not form.is_valid():
        return redirect("exchange:upload")
    previews = preview_files(files, **form.options)
    forbidden = [each for each in previews if not each.error and not has_role(request.user, each.role)]
    storable = not forbidden and not any(each.error for each in previews)
    if request.method == "POST" and storable:
        imports.submit_together(files, author=author_name(request.user), **form.options)
        return redirect("exchange:upload")
    context = {"form": form, "keys": keys, "previews": previews, "forbidden": forbidden, "storable": storable}
    status = 200 if request.method != "POST" else 403 if forbidden else 400
    return render(request, "exchange/preview.html", context, status=status)


@requires(Role.VIEWER)
@require_safe
def export(request: HttpRequest, file_format: str) -> HttpResponseBase:
    try:
        return exports.download(request.GET, file_format)
    except InputError as error:
        return refuse(request, 400, str(error))


@requires(Role.VIEWER)
@require_safe
def bulletin(request: HttpRequest) -> HttpResponse:
    try:
        events = exports.selected(request.GET)
    except InputError as error:
        return refuse(request, 400, str(error))
    if "ordering" not in request.GET:
        events = events.order_by("time", "pk")
    with_arrivals = request.GET.get("arrivals") != "no"
    page = page_of(request, events, BULLETIN_PAGE_EVENTS)
    context = {
        "page": page,
        "entries": entries(list(page), with_arrivals=with_arrivals),
        "with_arrivals": with_arrivals,
        "now": timezone.now(),
    }
    return render(request, "exchange/bulletin.html", context)
