"""The publications as pages, files and API. They need no sign-in."""

from typing import Any

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from afrr.doors.messages import xml_file
from afrr.doors.pictures import pictures
from afrr.doors.publications import PUBLICATIONS, publication_named
from afrr.models import ReserveMarket, ReserveTerms, ReserveZone, TradingDay
from afrr.queries import market, messages, public
from core.api.routes import ERRORS, AnyAccept
from core.bidding_zones import price_zone
from core.errors import Refused
from core.tables.sources import Source, zipped
from core.times import DAY
from core.web.downloads import table_file, zip_file
from core.web.fields import DayField
from core.web.forms import faults_in
from core.web.listing import keyed_rows, paginate, sheet_of

MOST_DAYS = 31
_PARAMETERS = [
    OpenApiParameter("slug", str, "path", enum=[each.slug for each in PUBLICATIONS]),
    OpenApiParameter(
        "day",
        OpenApiTypes.DATE,
        description="The trading day. By default, the last that is cleared.",
    ),
    OpenApiParameter(
        "last_day", OpenApiTypes.DATE, description=f"For up to {MOST_DAYS} days at once."
    ),
]
_ZONE = OpenApiParameter("zone", str, description="One zone, by its name or EIC. By default, all.")
_FILE: dict[Any, Any] = {(200, "*/*"): OpenApiTypes.BINARY, **ERRORS}


class DaysForm(forms.Form):
    day = DayField(label="Trading day", required=False)
    last_day = DayField(label="To (optional)", required=False)


def _days(query: QueryDict) -> public.Days:
    form, days = DaysForm(query), public.all_days()
    if not form.is_valid():
        raise Refused(faults_in(form))
    if not (first := form.cleaned_data["day"]):
        usual = days.filter(state=TradingDay.State.CLEARED).first() or days.last()
        return days.filter(pk=usual.pk) if usual else days.none()
    if not first <= (last := form.cleaned_data["last_day"] or first) < first + MOST_DAYS * DAY:
        raise Refused(f"Ask for 1 to {MOST_DAYS} days at once.", field="last_day")
    return days.filter(day__range=(first, last))


def _one_day(query: QueryDict) -> TradingDay:
    if day := _days(query).last():
        return day
    raise Http404


def _file(request: HttpRequest, slug: str, suffix: str) -> HttpResponseBase:
    publication, days = publication_named(slug), _days(request.GET)
    first = days.last() if publication.is_by_day else None
    return table_file(
        sheet_of(f"afrr {slug} {first.day if first else ''}", publication.table_for(days)), suffix
    )


def _zone(query: QueryDict) -> ReserveZone | None:
    if not (name := query.get("zone", "").strip()):
        return None
    zones = market.zones_on()
    if zone := next((each for each in zones if price_zone(name) in (each.code, each.eic)), None):
        return zone
    raise Refused(f"The market's zones are {', '.join(map(str, zones))}.", field="zone")


def _market_result(request: HttpRequest) -> HttpResponseBase:
    day, zone = _one_day(request.GET), _zone(request.GET)
    title = f"afrr market result {day.day} {zone or ''}".strip()
    return xml_file(title, messages.market_result(day, zone))


def _market_results(request: HttpRequest) -> HttpResponseBase:
    zone, days = _zone(request.GET), _days(request.GET).filter(state=TradingDay.State.CLEARED)
    if zone:
        days = days.filter(day__gte=zone.first_day)
    if not (documents := {each.day: messages.market_result(each, zone) for each in days}):
        raise Refused("None of these days is cleared.", field="day")
    title = f"afrr market results {min(documents)} {zone or ''}".strip()
    return zip_file(
        title, zipped([Source(f"{day}.xml", documents[day]) for day in sorted(documents)])
    )


def _exchanges(request: HttpRequest) -> HttpResponseBase:
    day = _one_day(request.GET)
    return xml_file(f"afrr exchanges {day.day}", messages.exchanges(day))


def _index(request: HttpRequest) -> HttpResponse:
    day = _days(request.GET).last()
    context = {
        "title": str(ReserveMarket.objects.first() or "aFRR capacity market"),
        "day": day,
        "publications": PUBLICATIONS,
        "filters": DaysForm(initial={"day": day and day.day}),
        "description": (terms := day.terms if day else ReserveTerms.objects.first())
        and terms.description,
        "announcements": public.announcements(public.all_days())[:5],
        **(
            pictures(day, request.GET) | {"withheld": public.withheld_zones(day)}
            if day and day.is_cleared
            else {}
        ),
    }
    return render(request, "afrr/public.html", context)


def _table_page(request: HttpRequest, slug: str) -> HttpResponse:
    publication, days = publication_named(slug), _days(request.GET)
    first = days.last()
    context = {
        "title": publication.title,
        "publication": publication,
        "filters": DaysForm(request.GET)
        if request.GET.get("day")
        else DaysForm(initial={"day": first and first.day}),
    }
    if slug == "announcements":
        page = Paginator(publication.rows(days), 20).get_page(request.GET.get("page"))
        return render(request, "afrr/announcements.html", {**context, "page": page})
    return render(
        request,
        "afrr/publication.html",
        {**context, "table": paginate(request, publication.table_for(days))},
    )


class PublishedRowSerializer(serializers.Serializer[Any]):
    """Its keys are the publication's columns."""


class _Public(GenericAPIView[Any]):
    authentication_classes = permission_classes = filter_backends = ()


class Rows(_Public):
    @extend_schema(
        "public_afrr_rows",
        _PARAMETERS,
        summary="An aFRR publication's rows",
        responses={200: PublishedRowSerializer(many=True), **ERRORS},
    )
    def get(self, request: Request, slug: str) -> Response:
        table = publication_named(slug).table_for(_days(request.query_params))
        return self.get_paginated_response(
            keyed_rows(table, self.paginate_queryset(table.data.data) or [])
        )


class File(_Public):
    content_negotiation_class = AnyAccept

    @extend_schema(
        "public_afrr_file",
        _PARAMETERS,
        summary="An aFRR publication as csv or xlsx",
        responses=_FILE,
    )
    def get(self, request: Request, slug: str, suffix: str) -> HttpResponseBase:
        return _file(request._request, slug, suffix)


class MarketResult(_Public):
    content_negotiation_class = AnyAccept

    @extend_schema(
        "public_afrr_result",
        [_PARAMETERS[1], _ZONE],
        summary="A day's procured aFRR as a CIM Balancing document",
        responses=_FILE,
    )
    def get(self, request: Request) -> HttpResponseBase:
        return _market_result(request._request)


class MarketResults(_Public):
    content_negotiation_class = AnyAccept

    @extend_schema(
        "public_afrr_results",
        [*_PARAMETERS[1:], _ZONE],
        summary="Several days' procured aFRR as a ZIP of CIM Balancing documents",
        responses=_FILE,
    )
    def get(self, request: Request) -> HttpResponseBase:
        return _market_results(request._request)


class Exchanges(_Public):
    content_negotiation_class = AnyAccept

    @extend_schema(
        "public_afrr_exchanges",
        _PARAMETERS[1:2],
        summary="A day's aFRR exchanges and capacity prices as a CIM Balancing document",
        responses=_FILE,
    )
    def get(self, request: Request) -> HttpResponseBase:
        return _exchanges(request._request)


pages = [
    path(f"publications/afrr/{tail}", login_not_required(require_safe(view)), name=name)
    for tail, view, name in (
        ("", _index, "afrr-public"),
        ("result.xml", _market_result, "afrr-result"),
        ("exchanges.xml", _exchanges, "afrr-exchanges"),
        ("<slug:slug>/", _table_page, "afrr-publication"),
        ("<slug:slug>.<slug:suffix>", _file, "afrr-publication-file"),
    )
]
api = [
    path("public/afrr/result.xml", MarketResult.as_view(), name="afrr-result"),
    path("public/afrr/result.zip", MarketResults.as_view(), name="afrr-results"),
    path("public/afrr/exchanges.xml", Exchanges.as_view(), name="afrr-exchanges"),
    path("public/afrr/<slug:slug>/", Rows.as_view(), name="afrr-publication"),
    path("public/afrr/<slug:slug>.<slug:suffix>", File.as_view(), name="afrr-publication-file"),
]
