from django.contrib import admin
from django.urls import include, path

handler500 = "monitor.operations.views.server_error"

urlpatterns = [
    path("api/v1/", include("monitor.api.urls")),
    path("admin/", admin.site.urls),
    path("", include("monitor.operations.urls")),
    path("source/", include("monitor.source.urls")),
    path("moment/", include("monitor.moment.urls")),
    path("mechanisms/", include("monitor.mechanisms.urls")),
    path("health/", include("monitor.health.urls")),
    path("alerts/", include("monitor.alerts.urls")),
    path("jobs/", include("monitor.jobs.urls")),
    path("calibration/", include("monitor.calibration.urls")),
    path("examples/", include("monitor.examples.urls")),
    path("accounts/", include("monitor.accounts.urls")),
    path("stations/", include("monitor.stations.urls")),
    path("charts/", include("monitor.charts.urls")),
    path("waveforms/", include("monitor.waveforms.urls")),
    path("picks/", include("monitor.association.urls")),
    path("settings/", include("monitor.configuration.urls")),
    path("maps/", include("monitor.maps.urls")),
    path("feeds/", include("monitor.live.urls")),
    path("retention/", include("monitor.retention.urls")),
    path("wall/", include("monitor.wall.urls")),
    path("fdsnws/", include("monitor.fdsn.urls")),
    path("", include("monitor.exchange.urls")),
    path("", include("monitor.relocation.urls")),
    path("", include("monitor.pages.urls")),
    path("", include("monitor.events.urls")),
    path("", include("monitor.review.urls")),
]
