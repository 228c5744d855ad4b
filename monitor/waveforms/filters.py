from typing import Any

import django_filters as filters

from monitor.filters import TimeFilter
from monitor.waveforms.models import Segment


class CodeFilter(filters.CharFilter):
    def filter(self, qs: Any, value: str) -> Any:
        return super().filter(qs, value and value.upper())


class SegmentFilter(filters.FilterSet):
    network = CodeFilter()
    station = CodeFilter()
    location = CodeFilter()
    channel = CodeFilter()
    start = TimeFilter("end", "gt", label="From")
    end = TimeFilter("start", "lt", label="Until")

    class Meta:
        model = Segment
        fields: list[str] = []
