"""A bank's list of what it has booked on the operator's account."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.errors import Faults, Refused
from core.quantities import ZERO
from core.tables import Column, Kind, Options, Row, Source, read_table
from core.tables.columns import key_of

MOST_ROWS = 20_000
_OUT = ("pay", "out", "debit", "d", "dr", "dbit", "db", "s", "soll", "af")
_IN = ("collect", "in", "credit", "c", "cr", "crdt", "h", "haben", "bij")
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
    )


# A file may have several of each kind. Of the days, the first that a row has counts.
_DAYS = (
    _optional("paid_on", "payment date", "execution date", kind=Kind.DATE),
    _optional(
        "booking_date",
        *("posting date", "posted date", "transaction date", "Buchungstag", "Buchungsdatum"),
        kind=Kind.DATE,
    ),
    _optional("date", "Datum", "Fecha", "Data", "date opération", kind=Kind.DATE),
    _optional(
        "value_date", "Valuta", "Valutadatum", "Wertstellung", "date de valeur", kind=Kind.DATE
    ),
)
_TEXTS = (
    _optional("reference", "ref", "référence", "Referenz"),
    _optional("payment_reference", "customer reference", "your reference", "our reference"),
    _optional("end_to_end_id", "end to end reference"),
    _optional("remittance_information", "remittance", "Verwendungszweck", "communication"),
    _optional("description", "libellé", "Omschrijving", "Concepto", "transaction description"),
    _optional("details", "transaction details", "payment details"),
    _optional("narrative", "message", "memo", "text"),
)
COLUMNS = (
    *_TEXTS,
    _optional(
        "amount", "transaction amount", "Betrag", "Montant", "Bedrag", "Importe", kind=Kind.NUMBER
    ),
    _optional("debit", "debit amount", "paid out", "money out", "débit", "Soll", kind=Kind.NUMBER),
    _optional(
        "credit", "credit amount", "paid in", "money in", "crédit", "Haben", kind=Kind.NUMBER
    ),
    _optional(
        "direction",
        "debit/credit",
        "credit/debit",
        "D/C",
        "Dr/Cr",
        "CdtDbtInd",
        "Soll/Haben",
        "Af Bij",
    ),
    _optional("currency", "ccy", "Währung", "Waehrung", "devise"),
    _optional("status", "state"),
    *_DAYS,
)
_BOOKED = ("", "booked", "book", "completed", "executed", "posted", "settled", "paid", "gebucht")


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
        found = (
            (kind.upper(), int(digits.replace(" ", "")))
            for kind, digits in _REFERENCE.findall(self.text)
        )
        return list(dict.fromkeys(found))


def read_bank_file(source: Source, options: Options) -> list[BankRow]:
    """Rows with neither an amount nor a reference, such as headings and balances, are left out."""
    faults = Faults()
    table = read_table(source, COLUMNS, faults, options, most_rows=MOST_ROWS)
    faults.raise_if_any()
    present = set(table.as_written)
    if present.isdisjoint(each.name for each in _TEXTS):
        raise Refused("It needs a column such as reference or description.", file=source.name)
    if present.isdisjoint(("amount", "debit", "credit")):
        raise Refused("It needs a column amount, or debit and credit.", file=source.name)
    is_signed = any(each and each < 0 for each in table.columns["amount"])
    rows: list[BankRow] = []
    for row in table:
        if (word := key_of(row["direction"] or "")) and word not in _OUT + _IN:
            table.fault(row.number, "direction", f"“{row['direction']}” is not debit or credit.")
        elif row["debit"] and row["credit"]:
            table.fault(row.number, "credit", "The row has both a debit and a credit.")
        else:
            rows += _booking(row, word, is_signed)
    faults.raise_if_any()
    if not rows:
        raise Refused("It has no row with an amount.", file=source.name)
    if any(each.is_outgoing is None for each in rows):
        options.note(
            f"{source.name} does not say which way the money went. Each amount was taken in the"
            " direction that is due."
        )
    return rows


def _booking(row: Row, direction: str, is_signed: bool) -> Iterator[BankRow]:
    text = " ".join(filter(None, (row[each.name] for each in _TEXTS)))
    day = next(filter(None, (row[each.name] for each in _DAYS)), None)
    if not (amount := row["debit"] or row["credit"] or row["amount"]):
        if _REFERENCE.search(text):
            yield BankRow(row.number, text, ZERO, False, day, "It has no amount.")
        return
    is_outgoing: bool | None
    if row["debit"] or row["credit"]:
        is_outgoing = bool(row["debit"])
    elif direction:
        is_outgoing = direction in _OUT
    else:
        is_outgoing = amount < 0 if is_signed else None
    problem = ""
    if (currency := row["currency"] or "EUR").upper() not in ("EUR", "€", "EURO"):
        problem = f"It is in {currency}, and not in EUR."
    elif key_of(row["status"] or "") not in _BOOKED:
        problem = f"Its status is “{row['status']}”, and not booked."
    yield BankRow(row.number, text, abs(amount), is_outgoing, day, problem)
