"""Reads dated records with their positions, which tell a pause from a lost record."""

from collections.abc import Container, Mapping, Sequence
from sqlite3 import Connection
from typing import NamedTuple

import numpy as np

from ...device.records import RecordTable
from ...supply.streaks import Records
from ...timeline.dating import Piece
from ...timeline.span import Span
from ...timeline.stretches import Layout
from .dated_log import first_from
from .runs import records_in

_MOST_RECORDS = 20_000


class Chunk(NamedTuple):
    """Some positions of a piece, few enough to read at once."""

    piece: Piece
    positions: range


def chunks_of(db: Connection, pieces: Sequence[Piece], span: Span) -> list[Chunk]:
    """Return where a range's records are, in the order of the flash."""
    found = []
    for piece in pieces:
        is_usable = piece.is_dated and not piece.is_stray
        if is_usable and piece.start < span.end and piece.end >= span.start:
            first, stop = (first_from(db, piece, end) for end in (span.start, span.end))
            found += [
                Chunk(piece, range(at, min(at + _MOST_RECORDS, stop)))
                for at in range(first, stop, _MOST_RECORDS)
            ]
    return found


def read_chunk(
    db: Connection, chunk: Chunk, layouts: Mapping[int, Layout], keys: Container[str]
) -> Records | None:
    """Return a chunk's sound records, if any, with the values of some keys."""
    piece, layout = chunk.piece, layouts[chunk.piece.run]
    if not (raws := dict(records_in(db, piece.run, chunk.positions))):
        return None
    table = RecordTable.of(list(raws.values()))
    stamps = table.stamps()
    if not (is_sound := table.good_checksums() & ~np.isnan(stamps)).any():
        return None
    table = table.only(is_sound)
    columns = {key: table.values(n) for n, key in enumerate(layout.keys) if key in keys}
    return Records(
        piece,
        layout.interval,
        np.array(list(raws))[is_sound],
        stamps[is_sound].astype(np.int64) + piece.shift,
        {key: np.where(np.isinf(own), np.nan, own) for key, own in columns.items()},
    )
