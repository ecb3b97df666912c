"""Short ways to give and read money in a test world."""

from datetime import UTC, datetime, timedelta

from django.core.files.base import ContentFile

from settlement.operations import bank, prices
from settlement.queries import money


def at(month, day, hour=16):
    return datetime(2030, month, day, hour, tzinfo=UTC)


def balance(world, party):
    """In the mechanism of MK."""
    own = money.accounts(world[party]).filter(mechanism=world.mechanism)
    return round(own.get(organisation=world.org(party)).balance, 2)


def report(world, party, slug):
    return world.client(party).get(f"/api/v1/reports/{slug}/").json()["results"]


def give_prices(world, start, minutes=60, reason="", **by_zone):
    rows = [["time", *by_zone]]
    for step, figures in enumerate(zip(*by_zone.values(), strict=True)):
        rows.append([(start + step * timedelta(minutes=minutes)).isoformat(), *figures])
    content = "\n".join(",".join(map(str, row)) for row in rows).encode()
    return upload_prices(world, content, reason=reason)


def upload_prices(world, content, **values):
    file, mechanism = ContentFile(content, "prices.csv"), world.mechanism
    return world.finish(
        prices.upload_reference_prices(world["operator"], mechanism=mechanism, file=file, **values)
    )


def import_bank(world, *lines, party="operator", **values):
    file = ContentFile("\n".join(lines).encode(), "bank.csv")
    return bank.import_payments(world[party], file=file, **values)
