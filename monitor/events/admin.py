from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from monitor.events.job_requests import queue_location
from monitor.events.models import Event


@admin.register(Event)
class EventAdmin(admin.ModelAdmin):
    """For looking things up. Changes go through the workbench, which logs them."""

    list_display = ["__str__", "time", "region", "magnitude", "status", "review_status"]
    list_filter = ["status", "review_status", "example"]
    search_fields = ["public_id", "region"]
    show_full_result_count = False
    actions = ["locate"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @admin.action(description="Locate the selected events again")
    def locate(self, request: HttpRequest, events: QuerySet[Event]) -> None:
        jobs = queue_location(events.values_list("pk", flat=True), author=request.user.get_username())
        self.message_user(request, f"Jobs queued: {len(jobs)}.")
