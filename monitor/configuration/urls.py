from django.urls import path

from monitor.configuration import views

app_name = "settings"
urlpatterns = [
    path("", views.overview, name="overview"),
    path("site/", views.site, name="site"),
    path("phasenet/", views.phasenet, name="phasenet"),
    path("models/new/", views.new_model, name="new-model"),
    path("models/<int:pk>/", views.model, name="model"),
    path("mantles/new/", views.new_mantle, name="new-mantle"),
    path("mantles/<int:pk>/", views.mantle, name="mantle"),
    path("profiles.json", views.export, name="export"),
    path("region/", views.region, name="region"),
    path("versions/<int:pk>/revert/", views.revert, name="revert"),
    path("profiles/new/", views.new_profile, name="new-profile"),
    path("profiles/default/", views.profile, name="default"),
    path("profiles/<int:pk>/", views.profile, name="profile"),
    *(
        path(f"profiles/{key}/{view.__name__}/", view)
        for key in ("default", "<int:pk>")
        for view in (views.retire, views.preview, views.magnitudes)
    ),
]
