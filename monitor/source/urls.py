from django.urls import path

from monitor.source import panels, views
from monitor.source.models import Method

app_name = "source"
urlpatterns = [
    *(
        path(f"events/<int:pk>/{method}/", panels.panel, {"method": method}, name=method)
        for method in Method.values
    ),
    path("events/<int:pk>/sites/", views.site_layer, name="event-sites"),
    path("analyses/<int:pk>/figures/", panels.station_figures, name="figures"),
    path("relations/", views.relations, name="relations"),
    path("relations/<int:pk>/", views.relations, name="relation"),
    path("relations/<int:pk>/delete/", views.delete_relation, name="delete-relation"),
    path("sites/", views.sites, name="sites"),
    path("sites/layer/", views.site_layer, name="site-layer"),
    path("sites/<int:pk>/", views.sites, name="site"),
    path("sites/<int:pk>/delete/", views.delete_site, name="delete-site"),
]
