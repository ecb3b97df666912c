"""The ledger against the obligations, and law MW 4."""

from collections import defaultdict
from collections.abc import Iterator

from books.laws.days import changes, day_text, in_mw, side_by_side
from books.laws.rows import Breach, Entry, Rows


def entries_match_obligations(rows: Rows) -> Iterator[Breach]:
    entries: dict[int, list[Entry]] = defaultdict(list)
    for each in rows.entries:
        entries[each.obligation].append(each)
    for pk in entries.keys() - rows.contracts.keys():
        yield Breach("Ledger", f"OBL-{pk:06} has entries here, and is another mechanism's.")
    for contract in rows.contracts.values():
        own = entries[contract.id]
        if any((each.cmu, each.zone) != (contract.cmu, contract.zone) for each in own):
            yield Breach("Ledger", f"An entry of {contract} names another CMU or border.")
        entered, stated = changes(each.span for each in own), changes(rows.owed[contract.id])
        for day, (entered_kw, stated_kw) in side_by_side(entered, stated):
            if entered_kw != stated_kw:
                yield Breach(
                    "Ledger",
                    f"{contract} owes {in_mw(stated_kw)} on {day_text(day)}, and its entries add"
                    f" up to {in_mw(entered_kw)}.",
                )
                break
            if stated_kw < 0:
                text = f"More of {contract} is passed on than it has, on {day_text(day)}."
                yield Breach("MW 4", text, all(each.is_inherited for each in own))
                break


def trades_change_only_who_owes(rows: Rows) -> Iterator[Breach]:
    """MW 4: both sides of a trade cancel out, and the buyer is paid the contract's price."""
    sides: dict[int, list[Entry]] = defaultdict(list)
    for each in rows.entries:
        if each.trade:
            sides[each.trade].append(each)
    for bought in rows.contracts.values():
        if not (source := rows.contracts.get(bought.taken_from or 0)):
            continue
        own = sides[bought.id]
        is_inherited = bool(own) and all(each.is_inherited for each in own)
        for is_new in (False, True):
            if any(changes(each.span for each in own if each.is_new == is_new).values()):
                text = f"The trade that made {bought} changes how much the mechanism has bought."
                yield Breach("MW 4", text, is_inherited)
                break
        if bought.price != source.price:
            yield Breach(
                "MW 4",
                f"{bought} is paid EUR {bought.price:,} per MW, and {source}, from which it was"
                f" taken, EUR {source.price:,}.",
                is_inherited,
            )
