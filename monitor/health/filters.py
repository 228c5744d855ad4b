import django_filters as filters

from monitor.bulk import MAX_ID


class StationDayFilter(filters.FilterSet):
    station = filters.NumberFilter(min_value=1, max_value=MAX_ID, decimal_places=0)
    start = filters.DateFilter("day", "gte")
    end = filters.DateFilter("day", "lte")
