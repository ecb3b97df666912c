"""An auction's result as the JSON object that `clear_auction` prints."""

from dataclasses import asdict
from typing import Any

from auctions.rules.book import Book
from auctions.rules.result import Result


def result_as_json(book: Book, result: Result) -> dict[str, Any]:
    document = asdict(result)
    for row, pair in zip(document["pairs"], book.pairs, strict=True):
        row.update(
            price=pair.price, quantity_mw=pair.quantity_mw, duration_years=pair.duration_years
        )
    document["entry_bids"] = [
        {**vars(bid), "accepted_mw": mw}
        for bid, mw in zip(book.entry_bids, document.pop("entry_bids_accepted_mw"), strict=True)
    ]
    return document
