"""What the API takes for a bulk action: the form's fields, and which rows."""

from rest_framework import serializers
from rest_framework.request import Request

from core.actor import Actor
from core.api.inputs import Input, input_serializer
from core.bulk import steps
from core.errors import Refused
from core.models import BulkAction
from core.resources import Bulk, Resource
from core.web.filters import matching
from core.web.forms import ActionForm


def bulk_input(form: ActionForm, name: str = "") -> type[Input]:
    choice = {
        "ids": serializers.ListField(
            child=serializers.IntegerField(min_value=0, max_value=2**62),
            max_length=steps.MOST_ROWS,
            default=list,
        ),
        "all": serializers.BooleanField(
            default=False, help_text="In place of ids: all rows that the URL's filters match."
        ),
        "confirm": serializers.BooleanField(default=False, help_text="Do it with no preview."),
    }
    return type(f"{name}Input", (input_serializer(form, name),), choice)


def start_bulk_action(request: Request, actor: Actor, resource: Resource, door: Bulk) -> BulkAction:
    typed = bulk_input(door.form(actor=actor))(data=request.data)
    typed.is_valid(raise_exception=True)
    values = dict(typed.validated_data)
    ids, takes_all, is_confirmed = (values.pop(key) for key in ("ids", "all", "confirm"))
    if bool(ids) == takes_all or (ids and request.query_params):
        raise Refused("Give either ids, or all with the filters in the URL.", field="ids")
    if takes_all:
        rows = matching(resource, actor, request.query_params)
        ids = rows.values_list("pk", flat=True)[: steps.MOST_ROWS + 1]
    return steps.start(
        actor, resource=resource, door=door, ids=ids, values=values, is_confirmed=is_confirmed
    )
