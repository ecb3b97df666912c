from contextlib import suppress
from typing import Any

from core import forms, lists, queries, serializers
from core.actor import Actor
from core.bulk import steps
from core.bulk.running import door_of
from core.bulk.values import from_json
from core.errors import Refused
from core.models import BulkAction
from core.resources import Action, Resource, as_tables
from core.tables.writer import Sheet

_ROWS_SHOWN = 200


def _typed(action: BulkAction) -> list[tuple[Any, Any]]:
    """The form's values, by their labels."""
    form, found = door_of(action)[1].form(), []
    with suppress(Refused):
        for name, value in from_json(action.values).items():
            choices = getattr(form.fields[name], "choices", ()) if isinstance(value, str) else ()
            found.append((form[name].label, dict(choices).get(value, value) or None))
    return found


def _page(_actor: Actor, action: BulkAction) -> dict[str, Any]:
    faulty = [each for each in action.outcomes if each["fault"]]
    sound = [each for each in action.outcomes if not each["fault"]]
    headings = {
        "preview": ("Rows with a fault", "What will happen"),
        "done": ("Rows that were left out", "What happened"),
    }.get(action.state, ())
    return {
        "job": action.job,
        "list_link": door_of(action)[0].link,
        "typed": _typed(action),
        "tables": [
            (heading, rows[:_ROWS_SHOWN], len(rows))
            for heading, rows in zip(headings, (faulty, sound), strict=False)
            if rows
        ],
    }


def _sheet(action: BulkAction) -> Sheet:
    rows = ([each["name"], each["outcome"], each["fault"]] for each in action.outcomes)
    return Sheet("Bulk action", ["Row", "Outcome", "Fault"], rows)


BULK_ACTIONS = Resource(
    BulkAction,
    "bulk-actions",
    "Bulk actions",
    queries.bulk_actions,
    lists.BulkActionTable,
    serializers.BulkActionSerializer,
    intro="What your organisation has done to many rows at once, or has previewed.",
    empty="None yet. Choose rows in a list such as Units, and then an action under it.",
    search=("title",),
    context=_page,
    detail_serializer=serializers.BulkActionDetailSerializer,
    on_one=(
        Action(
            "confirm",
            "Confirm",
            steps.confirm,
            forms.BulkConfirmationForm,
            done="",
            offered=lambda _action: False,  # its page has the button, which names the rows
        ),
        Action(
            "again",
            "Preview again",
            steps.preview_again,
            done="",
            offered=lambda action: action.state not in ("running", "done"),
            at_once=True,
        ),
        *as_tables(_sheet, offered=lambda action: action.state in ("preview", "done")),
    ),
)
