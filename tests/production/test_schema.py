"""Schemathesis makes requests from the API's own schema, and each role sends them.

FIRMCAP_FUZZ_EXAMPLES asks for a deeper run than the usual one.
"""

import os
import re

import pytest
import requests
import schemathesis
from django.db import transaction
from django.test import Client
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from core import queries
from core.models import Role
from core.operations.account import create_token
from core.sections import resources
from tests.support.everything import one_of_each

EXAMPLES = int(os.environ.get("FIRMCAP_FUZZ_EXAMPLES", 3))
ROLES = (
    "provider",
    "tso_gr",
    "operator",
    "rcc",
    "nra_mk",
    "acer",
    "registry",
    "bsp",
    "tso_bg",
    "nra_gr",
)
_FILLED = {"suffix": "csv", "secret": "wrong"}


def cases_of(operation):
    found = []
    for mode in GenerationMode:

        @settings(
            max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
        )
        @given(operation.as_strategy(generation_mode=mode))
        def collect(case):
            found.append(case)

        try:
            collect()
        except (Unsatisfiable, schemathesis.core.control.SkipTest):
            assert mode is GenerationMode.NEGATIVE, operation.label  # nothing about it can be wrong
    return found


def wire_form(case):
    """The method, query, body and its type, as a client would send them."""
    sent = schemathesis.transport.requests.REQUESTS_TRANSPORT.serialize_case(
        case, base_url="http://testserver"
    )
    sent.pop("headers", None)
    prepared = requests.Request(**sent).prepare()
    return (
        prepared.method,
        prepared.url.partition("?")[2],
        prepared.body or b"",
        prepared.headers.get("Content-Type", case.media_type or "application/json"),
    )


@pytest.mark.services
@pytest.mark.slow
def test_no_request_breaks_the_api(world, monkeypatch):
    objects = one_of_each(world)
    assert {role for party in ROLES for role in world[party].roles} == set(Role.values)
    tokens = [create_token(world[party], name="Fuzz", days=1).secret for party in ROLES]
    known = {each: queries.valid_token(each, world.now) for each in tokens}  # to save time
    monkeypatch.setattr("core.queries.valid_token", lambda secret, _now: known[secret])
    ids = {each.path: objects[each.name].pk for each in resources()}
    client, broken, statuses = Client(raise_request_exception=False), [], set()
    schema = schemathesis.openapi.from_dict(client.get("/api/v1/public/schema/?format=json").json())
    schema.config.generation.update(with_security_parameters=False)
    operations = [each.ok() for each in schema.get_all_operations()]
    assert len(operations) > 300
    for operation in operations:
        owner, allowed = operation.path.removeprefix("/api/v1/").partition("/{id}")[0], tokens
        for at, case in enumerate(cases_of(operation)):
            # Most cases go to an object that exists, or they would all end at a 404.
            real = {
                "slug": "prices" if "afrr" in owner else "obligations",
                "id": ids.get(owner),
                **_FILLED,
            }
            values = case.path_parameters if at % 4 == 3 else real
            path = re.sub(
                r"{(\w+)}", lambda name, values=values: str(values.get(name[1], "")), operation.path
            )
            method, query, body, kind = wire_form(case)
            answers = {}
            for token in allowed:
                with transaction.atomic():
                    reply = client.generic(
                        method,
                        f"{path}?{query}",
                        body,
                        kind,
                        headers={"Authorization": f"Bearer {token}"},
                    )
                    reply.getvalue()
                    transaction.set_rollback(True)
                answers[token] = reply.status_code
                if reply.status_code >= 500:
                    broken.append(
                        f"{method} {path}?{query[:200]} {body[:300]!r}:"
                        f" {reply.exc_info and reply.exc_info[1]!r}"
                    )
            statuses.update(answers.values())
            if at == 0:  # a role that is turned away is so before its request is read
                allowed = [token for token in tokens if answers[token] not in (403, 404)][
                    : 1 if "/public/" in path else None
                ]
    assert sorted(set(broken)) == []
    assert statuses >= {200, 201, 400, 403, 404}
