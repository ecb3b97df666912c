from django.db.models import Model
from django.urls import reverse


def route_name(model: type[Model] | Model) -> str:
    """What a model's routes are called: `unit-list`, `unit-detail`, `api:unit-submit`."""
    return str(model._meta.model_name)


def link_to(instance: Model) -> str:
    return reverse(f"{route_name(instance)}-detail", args=[instance.pk])
