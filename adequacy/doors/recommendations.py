from collections.abc import Iterator

from django.urls import reverse

from adequacy import forms, lists, queries, serializers
from adequacy.doors.studies import READERS
from adequacy.models import Recommendation
from adequacy.operations import recommendations
from core.actor import Actor
from core.models import Role
from core.resources import Action, Resource
from core.waiting import Waiting, waiting_list


def waiting(actor: Actor) -> Iterator[Waiting]:
    if actor.has(Role.TSO):
        pending = queries.recommendations(actor).filter(
            state=Recommendation.State.PENDING, period__mechanism__tso=actor.organisation
        )
        yield from waiting_list(pending, "Set the entry capacity for {}")
    if actor.has(Role.RCC):
        for period in queries.due_for_recommendation(actor):
            link = reverse("recommendation-issue", query={"period": period.pk})
            yield Waiting(f"Make this year's recommendations for {period}", link)
        unused = queries.unused_studies(actor)
        yield from waiting_list(unused, "Recommend entry capacity from {}")


RECOMMENDATIONS = Resource(
    Recommendation,
    "recommendations",
    "Recommendations",
    queries.recommendations,
    lists.RecommendationTable,
    serializers.RecommendationSerializer,
    roles=READERS,
    intro="The RCC recommends a figure for each border, and the mechanism's TSO sets it.",
    empty="No recommendation yet. An RCC issues them from a study.",
    search=("zone__code", "period__name", "period__mechanism__code"),
    filters=("state", "period", "zone"),
    on_list=(
        Action(
            "issue",
            "Issue recommendations",
            recommendations.recommend,
            forms.RecommendationForm,
            intro="One for each border over which the mechanism takes foreign capacity.",
            done="The TSO has been told.",
            returns=Recommendation,
            returns_many=True,
            common=True,
        ),
    ),
    on_one=(
        Action(
            "set",
            "Set the entry capacity",
            recommendations.set_entry_capacity,
            forms.FigureForm,
            intro=(
                "Auctions that open from now on use this figure. Contracts that stand get their"
                " entry capacity first."
            ),
            done="The entry capacity is set.",
            offered=lambda each: each.state != Recommendation.State.SUPERSEDED,
        ),
    ),
)
