"""The menus around every page. They show only what the actor can use."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from core import queries
from core.actor import Actor
from core.resources import Section, sections


def _entries(section: Section, actor: Actor) -> list[dict[str, Any]]:
    return [
        *(
            {"title": each.title, "link": reverse(f"{each.name}-list")}
            for each in section.resources
            if each.in_menu and actor.has(*each.roles)
        ),
        *(
            {"title": each.title, "link": reverse(each.route, args=each.arguments)}
            for each in section.links
            if actor.has(*each.roles)
        ),
    ]


def frame(request: HttpRequest) -> dict[str, Any]:
    actor: Actor | None = getattr(request, "actor", None)
    if actor is None or actor.organisation is None:
        return {"actor": actor}
    menu = []
    for section in sections():
        if (entries := _entries(section, actor)) and section.shown(actor):
            for entry in entries:
                entry["current"] = request.path.startswith(entry["link"])
            current = any(entry["current"] for entry in entries) or any(
                request.path.startswith(f"/{each.path}/") for each in section.resources
            )
            menu.append({"title": section.title, "entries": entries, "current": current})
    return {
        "actor": actor,
        "menu": menu,
        "unread": queries.notices(actor).filter(read_at=None).count,
    }
