"""Reading a request's body, and answering with a page of rows."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import viewsets
from rest_framework.response import Response
from rest_framework.serializers import Serializer

# A key in a route, short enough for the database's integers.
ID = "[0-9]{1,18}"


def valid(serializer: type[Serializer[Any]], data: Any) -> Any:
    """What a request's body or query says. If it is not valid, the answer is a 400."""
    given = serializer(data=data)
    given.is_valid(raise_exception=True)
    return given.validated_data


def page(
    view: viewsets.GenericViewSet[Any], rows: QuerySet[Any], serializer: type[Serializer[Any]]
) -> Response:
    return view.get_paginated_response(serializer(view.paginate_queryset(rows), many=True).data)
