"""Filters that the apps share: times, numbers, and a place by box, radius or polygon."""

from datetime import datetime
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG
from monitor import spatial
from monitor.bulk import MAX_ID
from monitor.text import words


class TimeField(forms.DateTimeField):
    """A UTC time, in any spelling that a file may use."""

    def to_python(self, value: Any) -> datetime | None:
        from locator.formats import parse_time

        if not isinstance(value, str) or not value.strip():
            return super().to_python(value)
        try:
            return parse_time(value)
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


class TimeFilter(filters.DateTimeFilter):
    field_class = TimeField


@extend_schema_field(OpenApiTypes.DOUBLE)
class NumberFilter(filters.Filter):
    field_class = forms.FloatField


@extend_schema_field(OpenApiTypes.INT)
class IdFilter(filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=1, max_value=MAX_ID, **kwargs)


class PolygonField(forms.CharField):
    def clean(self, value: Any) -> list[tuple[float, float]] | None:
        if not (text := super().clean(value)):
            return None
        try:
            numbers = [float(part) for part in words(text)]
            ring = list(zip(numbers[::2], numbers[1::2], strict=True))
        except ValueError:
            ring = []
        if not ring or not all(abs(longitude) <= 360 and abs(latitude) <= 90 for longitude, latitude in ring):
            raise forms.ValidationError("Give each corner as longitude,latitude.")
        try:
            spatial.polygon_corners(ring)
        except InputError as error:
            raise forms.ValidationError(str(error)) from error
        return ring


class PolygonFilter(filters.CharFilter):
    field_class = PolygonField

    def filter(self, qs: Any, value: Any) -> Any:
        return spatial.in_polygon(qs, value) if value else qs


class _PlaceForm(forms.Form):
    def clean(self) -> None:
        given = {name for name, value in self.cleaned_data.items() if value is not None} | set(self.errors)
        radii = given & {"radius_km", "radius_deg"}
        centre = given & {"latitude", "longitude"}
        if (radii or centre) and (len(radii), len(centre)) != (1, 2):
            raise forms.ValidationError("A circle needs latitude, longitude, and radius_km or radius_deg.")


def _part(label: str, low: float, high: float) -> NumberFilter:
    """A number that filters only together with others."""
    return NumberFilter(method=lambda rows, name, value: rows, label=label, min_value=low, max_value=high)


class PlaceFilterSet(filters.FilterSet):
    """For a model that :mod:`monitor.spatial` can query."""

    min_latitude = _part("South edge", -90, 90)
    max_latitude = _part("North edge", -90, 90)
    min_longitude = _part("West edge", -720, 720)
    max_longitude = _part("East edge", -720, 720)
    latitude = _part("Centre's latitude", -90, 90)
    longitude = _part("Centre's longitude", -360, 360)
    radius_km = _part("Radius (km)", 0, 40000)
    radius_deg = _part("Radius (°)", 0, 180)
    polygon = PolygonFilter(label="Corners, as longitude,latitude;longitude,latitude;…")

    def get_form_class(self) -> type[forms.Form]:
        return type("FilterForm", (_PlaceForm, super().get_form_class()), {})

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        value = self.form.cleaned_data.get
        rows = spatial.in_box(
            super().filter_queryset(queryset),
            value("min_latitude"),
            value("max_latitude"),
            value("min_longitude"),
            value("max_longitude"),
        )
        radius_deg = value("radius_deg") if value("radius_km") is None else value("radius_km") / KM_PER_DEG
        if None in (value("latitude"), value("longitude"), radius_deg):
            return rows
        return spatial.within_radius(rows, value("latitude"), value("longitude"), radius_deg)
