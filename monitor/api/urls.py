"""The routes under /api/v1/: those of the ``router`` and the ``urlpatterns`` in each app's ``api`` module."""

from importlib import import_module

from django.apps import apps
from django.urls import URLPattern, URLResolver, path
from django.utils.module_loading import module_has_submodule
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import DefaultRouter

from monitor.accounts.roles import Role, requires

app_name = "api"
urlpatterns: list[URLPattern | URLResolver] = [
    path("schema/", requires(Role.VIEWER)(SpectacularAPIView.as_view()), name="schema")
]

_router = DefaultRouter()
_router.include_format_suffixes = False
for _app in apps.get_app_configs():
    if _app.name.startswith("monitor.") and module_has_submodule(_app.module, "api"):
        _module = import_module(f"{_app.name}.api")
        urlpatterns += getattr(_module, "urlpatterns", [])
        if hasattr(_module, "router"):
            _router.registry.extend(_module.router.registry)
urlpatterns += _router.urls
