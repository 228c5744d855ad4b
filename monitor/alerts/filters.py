import django_filters as filters
from django.db.models import QuerySet

from monitor.alerts import services
from monitor.alerts.models import Alert


class AlertFilter(filters.FilterSet):
    new = filters.BooleanFilter(method="_new", label="Neither acknowledged nor resolved")

    class Meta:
        model = Alert
        fields = ["kind"]

    def _new(self, alerts: QuerySet[Alert], name: str, value: bool) -> QuerySet[Alert]:
        return alerts & services.new_alerts() if value else alerts.exclude(pk__in=services.new_alerts())
