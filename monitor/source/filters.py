import django_filters as filters

from monitor.bulk import MAX_ID
from monitor.source.models import Analysis


class AnalysisFilter(filters.FilterSet):
    event = filters.NumberFilter(min_value=1, max_value=MAX_ID, decimal_places=0)

    class Meta:
        model = Analysis
        fields = ["event", "method"]
