"""The one reader and writer of users' tables. Free of Django.

A file passes through `sources` (its bytes), `grids` (its cells), `header` (its columns) and `cells`
(their values). `reader` does all that for a table, and `batches` for one too long for memory.
"""

from core.tables.columns import Column, Kind, Options
from core.tables.reader import Row, Table, read_table
from core.tables.sources import Bundle, Source, Stream

__all__ = ["Bundle", "Column", "Kind", "Options", "Row", "Source", "Stream", "Table", "read_table"]
