"""The reports in the API. They are no resource, since their rows are not stored."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.api.authentication import actor_of
from core.api.routes import ERRORS, AnyAccept
from core.web.listing import keyed_rows, sort
from reports import downloads
from reports.catalogue import report_for, reports_for

_NARROWING = [
    OpenApiParameter("period", int, description="Only this delivery period."),
    OpenApiParameter(
        "q", str, description="Search for a CMU or provider, in reports that name them."
    ),
]
_FILE: dict[Any, Any] = {(200, "*/*"): OpenApiTypes.BINARY, **ERRORS}


class ReportSerializer(serializers.Serializer[Any]):
    slug = serializers.CharField()
    title = serializers.CharField()
    intro = serializers.CharField()


class ReportRowSerializer(serializers.Serializer[Any]):
    """Its keys are the report's columns."""


class Index(APIView):
    @extend_schema(
        "reports_list",
        summary="The reports that you may read",
        responses={200: ReportSerializer(many=True), **ERRORS},
    )
    def get(self, request: Request) -> Response:
        return Response(ReportSerializer(reports_for(actor_of(request)), many=True).data)


class Rows(GenericAPIView[Any]):
    filter_backends = ()

    @extend_schema(
        "reports_rows",
        _NARROWING,
        summary="A report's rows",
        responses={200: ReportRowSerializer(many=True), **ERRORS},
    )
    def get(self, request: Request, slug: str) -> Response:
        actor = actor_of(request)
        table = sort(
            request._request,
            downloads.table_of(report_for(actor, slug), actor, request.query_params),
        )
        return self.get_paginated_response(
            keyed_rows(table, self.paginate_queryset(table.data.data) or [])
        )


class File(APIView):
    content_negotiation_class = AnyAccept

    @extend_schema("reports_file", _NARROWING, summary="A report as csv or xlsx", responses=_FILE)
    def get(self, request: Request, slug: str, suffix: str) -> HttpResponseBase:
        return downloads.one_report(actor_of(request), slug, suffix, request.query_params)


class Workbook(APIView):
    content_negotiation_class = AnyAccept

    @extend_schema(
        "reports_workbook", _NARROWING, summary="All your reports in one workbook", responses=_FILE
    )
    def get(self, request: Request) -> HttpResponseBase:
        return downloads.all_reports(actor_of(request), request.query_params)
