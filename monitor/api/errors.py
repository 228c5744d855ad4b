"""The errors that a user can cause, as API responses."""

from typing import Any

from django.core.exceptions import RequestDataTooBig, ValidationError
from rest_framework import exceptions, status
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

from locator.errors import InputError, SeislociError
from monitor.errors import ConflictError, StorageError, TooLargeError


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, TooLargeError | RequestDataTooBig):
        return Response({"detail": str(error)}, status.HTTP_413_REQUEST_ENTITY_TOO_LARGE)
    if isinstance(error, StorageError):
        return Response({"detail": str(error)}, status.HTTP_507_INSUFFICIENT_STORAGE)
    if isinstance(error, ConflictError):
        return Response({"detail": str(error), **error.details}, status.HTTP_409_CONFLICT)
    if isinstance(error, InputError):
        body = {"detail": str(error), "source": error.source, "line": error.line, "cause": error.cause}
        return Response(body, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, SeislociError):
        return Response({"detail": str(error)}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, ValidationError):
        error = exceptions.ValidationError(as_serializer_error(error))
    return exception_handler(error, context)
