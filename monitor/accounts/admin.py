"""Users are managed on their own page, where roles are kept whole and changes are logged."""

import django.contrib.auth.admin  # noqa: F401  (registers what is taken out here)
from django.contrib import admin
from django.contrib.auth.models import Group, User

admin.site.unregister([User, Group])
admin.site.site_header = admin.site.site_title = "Seisloci"
