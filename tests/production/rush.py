"""Providers who all submit and revise around a gate, over HTTP."""

import http.client
import json
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from core.operations.account import create_token


@dataclass(frozen=True)
class Attempt:
    application: int
    price: int
    sent_at: datetime
    seconds: float
    status: int
    reply: dict


def request(port, token, method, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    try:
        connection.request(
            method,
            f"/api/v1/{path}",
            body and json.dumps(body),
            {"Authorization": f"Bearer {token}", "Content-Type": "application/json", **headers},
        )
        response = connection.getresponse()
        return response.status, json.loads(response.read())
    finally:
        connection.close()


def token_of(world, party):
    return create_token(world[party], name="Test", days=1).secret


def enrol(world, count):
    """Each provider's token, and the application of its CMU of 100 MW."""
    for at in range(count):
        world.admit(f"rush{at}", "MK", ["provider"])
    return [
        (token_of(world, f"rush{at}"), world.accepted(world.cmu(f"rush{at}", mw=100)).pk)
        for at in range(count)
    ]


def offer(port, token, auction, application, price, key=None):
    body = {
        "application": application,
        "pairs": [{"price": price, "quantity_mw": 100, "duration_years": 1, "flexible": True}],
    }
    sent_at, began = timezone.now(), time.perf_counter()
    status, reply = request(
        port,
        token,
        "POST",
        f"auctions/{auction.pk}/offer/",
        body,
        Idempotency_Key=key or str(uuid.uuid4()),
    )
    return Attempt(application, price, sent_at, time.perf_counter() - began, status, reply)


def rush(port, auction, providers, most=40):
    """Each revises as fast as it is answered, until it is refused or has done so `most` times."""

    def revise(provider):
        attempts = []
        while len(attempts) < most and (not attempts or attempts[-1].status == 201):
            attempts.append(offer(port, provider[0], auction, provider[1], 1000 + len(attempts)))
        return attempts

    with ThreadPoolExecutor(len(providers)) as pool:
        return [each for own in pool.map(revise, providers) for each in own]
