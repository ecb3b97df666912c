"""A bank's list of what it has booked on the operator's account."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.errors import Faults, Refused
from core.quantities import ZERO
from core.tables import Column, Kind, Options, Row, Source, Table, read_table
from core.tables.columns import key_of

MOST_ROWS = 20_000
_OUT = ("pay", "out", "debit", "d", "dr", "dbit", "db", "s", "soll", "af")
_IN = ("collect", "in", "credit", "c", "cr", "crdt", "h", "haben", "bij")
_BOOKED = ("", "booked", "book", "completed", "executed", "posted", "settled", "paid", "gebucht")
_PENDING = re.compile(r"pending|vorgemerkt", re.IGNORECASE)
_AS_PRINTED = re.compile(r"(STM|ACC|REV)-(\d{7})(?!\d)")
# Banks put spaces into long texts, and some drop the hyphen.
_REFERENCE = re.compile(r"(STM|ACC|REV)[\s_./-]*((?:\d ?){6}\d)(?!\d)", re.IGNORECASE)


def _optional(name: str, *aliases: str, kind: Kind = Kind.TEXT) -> Column:
    is_money = kind is Kind.NUMBER
    return Column(
        name,
        kind,
        unit="EUR" if is_money else "",
        places=2 if is_money else None,
        aliases=aliases,
        may_be_absent=True,
        may_be_empty=True,
        is_booking_day=kind is Kind.DATE,
    )


def _each(names: str, kind: Kind = Kind.TEXT) -> tuple[Column, ...]:
    """A file may have several of these."""
    return tuple(_optional(name, kind=kind) for name in names.split())


# The first that a row has counts.
_DAYS = _each(
    "paid_on payment_date execution_date booking_date posting_date posted_date transaction_date"
    " posted_transactions_date buchungstag buchungsdatum date datum fecha data date_opération"
    " value_date valuta valutadatum wertstellung date_de_valeur",
    Kind.DATE,
)
_TEXTS = _each(
    "reference ref référence referenz payment_reference customer_reference your_reference"
    " our_reference end_to_end_id end_to_end_reference remittance_information remittance"
    " verwendungszweck communication mededelingen description description1 description2"
    " description3 libellé omschrijving concepto transaction_description details"
    " transaction_details payment_details narrative message memo text"
)
# These hold many things. They count where they give a direction, or say that a row is pending.
_REMARKS = _each("type transaction_type info")
_AMOUNTS = (
    _optional(
        "amount", "transaction amount", "Betrag", "Montant", "Bedrag", "Importe", kind=Kind.NUMBER
    ),
    _optional("debit", "debit amount", "paid out", "money out", "débit", "Soll", kind=Kind.NUMBER),
    _optional(
        "credit", "credit amount", "paid in", "money in", "crédit", "Haben", kind=Kind.NUMBER
    ),
)
_DIRECTIONS = ("debit/credit", "credit/debit", "D/C", "Dr/Cr", "CdtDbtInd", "Soll/Haben", "Af Bij")
COLUMNS = (
    *_TEXTS,
    *_AMOUNTS,
    _optional("direction", *_DIRECTIONS),
    _optional("currency", "ccy", "Währung", "Waehrung", "devise"),
    _optional("status", "state"),
    *_REMARKS,
    *_DAYS,
)


@dataclass(frozen=True)
class BankRow:
    number: int
    text: str
    amount: Decimal  # never below 0
    is_outgoing: bool | None  # None where the file does not say
    day: date | None
    problem: str  # why it cannot be a payment here, whatever it names

    @property
    def references(self) -> list[tuple[str, int]]:
        """One as we print it outranks what only looks like one, such as “acc 1234567”."""
        found = _AS_PRINTED.findall(self.text) or _REFERENCE.findall(self.text)
        named = ((kind.upper(), int(digits.replace(" ", ""))) for kind, digits in found)
        return list(dict.fromkeys(named))


def read_bank_file(source: Source, options: Options) -> list[BankRow]:
    """Only a row with one of our references must be sound: banks add balances and totals."""
    found, faults = Faults(most=MOST_ROWS * len(COLUMNS)), Faults()
    table = read_table(source, COLUMNS, found, options, keep_faulty_rows=True, most_rows=MOST_ROWS)
    bookings = list(_bookings(table))
    others = set(table.row_numbers) - {each.number for each in bookings if each.references}
    texts = {each.name for each in _TEXTS}
    faults.extend(each for each in found.found if each.row not in others or each.field in texts)
    faults.raise_if_any()
    if texts.isdisjoint(table.as_written):
        raise Refused("It needs a column such as reference or description.", file=source.name)
    if not any(each.name in table.as_written for each in _AMOUNTS):
        raise Refused("It needs a column amount, or debit and credit.", file=source.name)
    if not (rows := [each for each in bookings if each.amount or each.references]):
        raise Refused("It has no row with an amount.", file=source.name)
    if any(each.is_outgoing is None and not each.problem for each in rows):
        options.note(
            f"{source.name} does not say which way the money went. Each amount was taken in the"
            " direction that is due."
        )
    return rows


def _bookings(table: Table) -> Iterator[BankRow]:
    is_signed = any(each and each < 0 for each in table.columns["amount"]) or any(
        str(each).startswith("+") for each in table.as_written.get("amount", ())
    )
    # Some banks write every debit below 0. Beside debits above 0, such a one is a reversal.
    has_plain_debits = any(_day(row) and _direction(row) and _amount(row) > 0 for row in table)
    for row in table:
        amount, is_outgoing = _amount(row), _direction(row)
        if row["direction"] and key_of(row["direction"]) not in _OUT + _IN:
            table.fault(row.number, "direction", f"“{row['direction']}” is not debit or credit.")
        elif row["debit"] and row["credit"]:
            table.fault(row.number, "credit", "The row has both a debit and a credit.")
        if is_outgoing is None:
            is_outgoing = amount < 0 if is_signed else None
        elif amount < 0 and (has_plain_debits or not is_outgoing):
            is_outgoing = not is_outgoing
        text = " ".join(filter(None, (row[each.name] for each in _TEXTS)))
        yield BankRow(row.number, text, abs(amount), is_outgoing, _day(row), _problem(row))


def _day(row: Row) -> date | None:
    return next(filter(None, (row[each.name] for each in _DAYS)), None)


def _amount(row: Row) -> Decimal:
    return row["debit"] or row["credit"] or row["amount"] or ZERO


def _direction(row: Row) -> bool | None:
    """Whether a column other than the amount's sign says that the money went out."""
    if row["debit"] or row["credit"]:
        return bool(row["debit"])
    words = (key_of(row[name] or "") for name in ("direction", *(e.name for e in _REMARKS)))
    return next((word in _OUT for word in words if word in _OUT + _IN), None)


def _problem(row: Row) -> str:
    if not _amount(row):
        return "It has no amount."
    if (currency := row["currency"] or "EUR").upper() not in ("EUR", "€", "EURO"):
        return f"It is in {currency}, and not in EUR."
    pending = (row[each.name] for each in _REMARKS if _PENDING.search(row[each.name] or ""))
    if key_of(status := next(pending, row["status"] or "")) not in _BOOKED:
        return f"Its status is “{status}”, and not booked."
    return ""
