from typing import Any

from django import forms

from afrr.models.fields import DIRECTIONS
from core.web.fields import WholeField


def direction(**kwargs: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label="Direction", choices={"": "Choose", **DIRECTIONS}, **kwargs)


def mtu(label: str, **kwargs: Any) -> WholeField:
    return WholeField(label=label, min_value=1, max_value=100, **kwargs)


def whole_mw(label: str, **kwargs: Any) -> WholeField:
    return WholeField(label=label, unit="MW", min_value=0, max_value=1_000_000, **kwargs)
