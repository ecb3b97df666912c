"""Every error of the API has one shape: a sentence, and the faults behind it."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from django.http import Http404
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from core.errors import Conflict, Fault, NotAllowed, Refused, Stale


class FaultSerializer(serializers.Serializer[Any]):
    message = serializers.CharField()
    field = serializers.CharField(help_text="The field, or a file's column.")
    file = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)


class ErrorSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    faults = FaultSerializer(many=True)


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, exceptions.ValidationError):
        error = Refused(_faults(error.detail))
    if isinstance(error, Refused):
        detail = " ".join(
            f"{fault.field}: {fault}" if fault.field and not fault.file else str(fault)
            for fault in error.faults[:3]
        )
        status = 412 if isinstance(error, Stale) else 409 if isinstance(error, Conflict) else 400
        return Response(
            {"detail": detail, "faults": list(map(asdict, error.faults))}, status=status
        )
    if isinstance(error, NotAllowed):
        error = exceptions.PermissionDenied("Your organisation's roles do not allow this.")
    if isinstance(error, Http404):
        error = exceptions.NotFound()
    response = exception_handler(error, context)
    if response is not None:
        response.data = {"detail": response.data["detail"], "faults": []}
    return response


def _faults(detail: Any, field: str = "") -> Iterator[Fault]:
    if isinstance(detail, dict | list):
        for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
            named = key != "non_field_errors" and not (
                isinstance(detail, list) and isinstance(inner, str)
            )
            yield from _faults(inner, f"{field}.{key}".lstrip(".") if named else field)
    else:
        yield Fault(str(detail), field)
