from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.generics import ListAPIView

from auctions import lists, queries, serializers
from auctions.doors.auctions import PARTICIPANTS
from auctions.models import Clearing, PairOutcome, WhatIf
from auctions.operations import slips
from core.forms import NameForm
from core.models import Role
from core.resources import Action, Download, Resource
from core.web.downloads import zip_file
from registry.doors.cases import PARTIES

CLEARINGS = Resource(
    Clearing,
    "clearings",
    "Clearings",
    queries.clearings,
    lists.ClearingTable,
    serializers.ClearingSerializer,
    roles=PARTIES,
    intro="The price and quantity at which each auction cleared.",
    empty="Results show here once an auction is published.",
    search=("auction__name",),
    parents=("auction",),
    in_menu=False,
)

PAIR_OUTCOMES = Resource(
    PairOutcome,
    "pair-results",
    "Results by pair",
    queries.pair_outcomes,
    lists.PairOutcomeTable,
    serializers.PairOutcomeSerializer,
    roles=PARTICIPANTS,
    intro="Every price-quantity pair, with why it did or did not clear.",
    empty="Results show here once an auction is published.",
    search=("pair__offer__application__cmu__code", "pair__offer__application__cmu__name"),
    filters=("type", "cause"),
    parents=("clearing__auction", "pair__offer"),
)


WHAT_IFS = Resource(
    WhatIf,
    "what-ifs",
    "What-ifs",
    queries.what_ifs,
    lists.WhatIfTable,
    serializers.WhatIfSerializer,
    roles=(Role.OPERATOR, Role.NRA),
    intro="An auction's offers, cleared on other assumptions. They change nothing official.",
    empty="None yet. Ask one on the page of an auction that has a result.",
    search=("name",),
    parents=("clearing__auction",),
    on_one=(
        Download(
            "replay",
            "Download to replay",
            lambda _actor, each: zip_file(each.name, bytes(each.folder)),
        ),
        Action("rename", "Rename", slips.rename_what_if, NameForm),
    ),
)


@login_not_required
@require_safe
def public_results(request: HttpRequest) -> HttpResponse:
    page = Paginator(queries.published_results(), 10).get_page(request.GET.get("page"))
    return render(request, "auctions/public.html", {"title": "Published results", "page": page})


@extend_schema_view(get=extend_schema("public_results", summary="Published auction results"))
class PublicResults(ListAPIView[Clearing]):
    authentication_classes = ()
    permission_classes = ()
    serializer_class = serializers.ClearingSerializer
    queryset = queries.published_results()


pages = [path("results/", public_results, name="public-results")]
api = [path("public/results/", PublicResults.as_view(), name="public-results")]
