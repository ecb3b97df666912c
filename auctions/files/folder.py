"""The folder that `clear_auction` reads, and that a published auction downloads as."""

import io
import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from hashlib import sha256
from typing import Any

from auctions.files import columns
from auctions.files.parameters import read_parameters, write_parameters
from auctions.files.results import result_as_json
from auctions.files.selection import selection_files
from auctions.rules.book import Allocation, Book, EntryBid, Limits, Pair
from auctions.rules.entry import sell_entry_capacity
from auctions.rules.offers import offer_faults
from auctions.rules.result import Result
from core.errors import Faults
from core.quantities import ZERO, show_mw
from core.tables import Bundle, Column, Options, Row, Source, Table, read_table
from core.tables.columns import key_of
from core.tables.sources import zipped
from core.tables.writer import Sheet, csv_bytes


def read_book(bundle: Bundle, options: Options) -> Book:
    faults = Faults()
    parameters, offers = bundle.locate("auction.toml"), bundle.table("offers")
    for name, found in (("auction.toml", parameters), ("offers.csv", offers)):
        if not found:
            faults.add(f"It has no {name}.", file=bundle.name)
    faults.raise_if_any()
    assert parameters and offers

    book = read_parameters(bundle.read(parameters), faults, options)
    table = read_table(offers, columns.OFFERS, faults, options)
    book = replace(book, pairs=_pairs(table, book))
    if cmus := bundle.table("cmus"):
        limits = read_table(cmus, columns.CMUS, faults, options)
        book = replace(book, limits=_limits(limits, table))
    bids = bundle.table("entry_bids")
    if bids and book.allocation is Allocation.EXPLICIT:
        bid_table = read_table(bids, columns.ENTRY_BIDS, faults, options)
        book = replace(book, entry_bids=_entry_bids(bid_table, book))
    elif bids:
        faults.add('Bids for entry capacity need allocation = "explicit".', file=bids.name)
    elif book.allocation is Allocation.EXPLICIT:
        faults.add("An explicit allocation needs entry_bids.csv.", file=bundle.name)
    _check_offers(table, book)
    faults.raise_if_any()
    return book


def _known(table: Table, row: Row, column: str, names: Collection[str], where: str) -> str:
    """The name as auction.toml spells it."""
    for name in names:
        if key_of(name) == key_of(row[column]):
            return name
    if row[column]:
        listed = f" It has {', '.join(names)}." if names else ""
        table.fault(row.number, column, f"“{row[column]}” is not {where} of auction.toml.{listed}")
    return str(row[column])


def _pairs(table: Table, book: Book) -> tuple[Pair, ...]:
    areas = [area.name for area in book.areas]
    spellings: dict[str, str] = {}
    pairs = []
    for row in table:
        # The lottery depends on the exact name, so two spellings of it cannot be merged.
        if (first := spellings.setdefault(key_of(row["cmu"]), row["cmu"])) != row["cmu"]:
            table.fault(row.number, "cmu", f"An earlier row spells this CMU “{first}”.")
        area = _known(table, row, "area", areas, "an area")
        zone = _known(table, row, "zone", book.entry_capacity_mw, "in [entry_capacity_mw]")
        pairs.append(Pair(**{**row.values, "area": area, "zone": zone}))
    return tuple(pairs)


def _limits(table: Table, offers: Table) -> dict[str, Limits]:
    table.refuse_repeats(table.columns["cmu"], "cmu", "CMU")
    limits = {row.values.pop("cmu"): Limits(**row.values) for row in table}
    for row in offers if table.whole else ():
        if row["cmu"] not in limits:
            offers.fault(row.number, "cmu", f"{row['cmu']} is not in {table.file}.")
    return limits


def _entry_bids(table: Table, book: Book) -> tuple[EntryBid, ...]:
    keys = list(zip(table.columns["cmu"], table.columns["price"], strict=True))
    table.refuse_repeats(keys, "price", "CMU and price")
    bids = []
    for row in table:
        zone = _known(table, row, "zone", book.entry_capacity_mw, "in [entry_capacity_mw]")
        if zone in book.entry_capacity_mw:
            bids.append(EntryBid(**{**row.values, "zone": zone}))
    return tuple(bids)


def _check_offers(table: Table, book: Book) -> None:
    sale = sell_entry_capacity(book.entry_bids, book.entry_capacity_mw, book.seed)
    held_mw = dict.fromkeys(sale.sold_mw, ZERO)
    offers = defaultdict(list)
    for number, pair in zip(table.row_numbers, book.pairs, strict=True):
        offers[pair.cmu].append((number, pair))
    for cmu, rows in offers.items():
        pairs, limits = [pair for _, pair in rows], book.limits.get(cmu, Limits())
        if book.allocation is Allocation.EXPLICIT and (zone := pairs[0].zone) in held_mw:
            if limits.holding_mw is None:
                limits = replace(limits, holding_mw=sale.holdings_mw.get((cmu, zone), ZERO))
            held_mw[zone] += limits.holding_mw or ZERO
        for fault in offer_faults(
            pairs, limits, price_cap=book.price_cap, existing_price_cap=book.existing_price_cap
        ):
            table.fault(rows[fault.position][0], fault.field, f"{cmu}: {fault.message}")
    for zone, mw in held_mw.items():
        if mw > sale.sold_mw[zone]:
            table.faults.add(
                f"The holdings from {zone} add up to {show_mw(mw)}, "
                f"and only {show_mw(sale.sold_mw[zone])} were sold.",
                field="holding_mw",
                file="cmus.csv",
            )


def write_book(book: Book) -> list[Source]:
    def table(name: str, spec: Sequence[Column], rows: Iterable[dict[str, object]]) -> Source:
        headings = [column.name for column in spec]
        sheet = Sheet(name, headings, ([row[heading] for heading in headings] for row in rows))
        return Source(f"{name}.csv", csv_bytes(sheet))

    files = [
        Source("auction.toml", write_parameters(book).encode()),
        table("offers", columns.OFFERS, map(vars, book.pairs)),
    ]
    if book.limits:
        rows = ({"cmu": cmu, **vars(limits)} for cmu, limits in book.limits.items())
        files.append(table("cmus", columns.CMUS, rows))
    if book.allocation is Allocation.EXPLICIT:
        files.append(table("entry_bids", columns.ENTRY_BIDS, map(vars, book.entry_bids)))
    return files


def input_hash(book: Book) -> str:
    """The SHA-256 of the folder's input files, one after the other."""
    return sha256(b"".join(source.content for source in write_book(book))).hexdigest()


def replay_zip(book: Book, result: Result) -> bytes:
    published = json.dumps(result_as_json(book, result), default=float, indent=1)
    return zipped(
        [*write_book(book), *selection_files(result), Source("result.json", published.encode())]
    )


def read_own_book(archive: bytes) -> Book:
    """From a zip that `write_book` filled, whose decimal mark is known."""
    with Bundle.unzip("replay", io.BytesIO(archive)) as bundle:
        return read_book(bundle, Options(decimal_mark="."))


def published_result(replay: bytes) -> dict[str, Any]:
    with Bundle.unzip("replay", io.BytesIO(replay)) as bundle:
        return dict(json.loads(bundle.read("result.json").content, parse_float=Decimal))
