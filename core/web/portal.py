"""The menus around every page, and the home page's tasks. They show only what the actor can use."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from core import queries
from core.actor import Actor
from core.resources import Action, allows
from core.sections import Link, Section, sections

Entry = dict[str, Any]


def _links(links: Iterable[Link], actor: Actor) -> list[Entry]:
    return [
        {"title": each.title, "link": reverse(each.route)}
        for each in links
        if actor.has(*each.roles)
    ]


def _entries(section: Section, actor: Actor) -> list[Entry]:
    lists = [each for each in section.resources if each.in_menu and actor.has(*each.roles)]
    return [
        *({"title": each.title, "link": each.link} for each in lists),
        *_links(section.links, actor),
    ]


def _menu(actor: Actor, path: str) -> Iterator[Entry]:
    for section in sections():
        if (entries := _entries(section, actor)) and section.shown(actor):
            for entry in entries:
                entry["current"] = path.startswith(entry["link"])
            yield {
                "title": section.title,
                "link": entries[0]["link"],
                "in_masthead": section.in_masthead,
                "entries": entries,
                "current": any(entry["current"] for entry in entries)
                or any(path.startswith(f"/{each.path}/") for each in section.resources),
            }


def frame(request: HttpRequest) -> dict[str, Any]:
    actor: Actor | None = getattr(request, "actor", None)
    if actor is None or actor.organisation is None or actor.organisation.suspended_at:
        return {"actor": actor}
    menu = list(_menu(actor, request.path))
    return {
        "actor": actor,
        "menu": [each for each in menu if not each["in_masthead"]],
        "masthead_menu": [each for each in menu if each["in_masthead"]],
        "current_section": next((each for each in menu if each["current"]), None),
        "unread": queries.notices(actor).filter(read_at=None).count,
    }


def common_tasks(actor: Actor) -> Iterator[Entry]:
    for section in (each for each in sections() if each.shown(actor)):
        for resource in (each for each in section.resources if actor.has(*each.roles)):
            for door in resource.on_list:
                if isinstance(door, Action) and door.common and allows(door, actor):
                    yield {"title": door.title, "link": reverse(f"{resource.name}-{door.slug}")}
        yield from _links(section.shortcuts, actor)
