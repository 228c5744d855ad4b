"""Reading a request's body, and answering with a page of rows."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

# A key in a route, short enough for the database's integers.
ID = r"\d{1,18}"


def valid(serializer: type[Serializer[Any]], request: Request) -> dict[str, Any]:
    given = serializer(data=request.data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def page(
    view: viewsets.GenericViewSet[Any], rows: QuerySet[Any], serializer: type[Serializer[Any]]
) -> Response:
    return view.get_paginated_response(serializer(view.paginate_queryset(rows), many=True).data)
