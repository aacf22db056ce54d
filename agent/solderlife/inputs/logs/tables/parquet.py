"""A Parquet file as rows, where pyarrow is installed. Nested names are joined with dots."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from solderlife.core.errors import InputError
from solderlife.inputs.logs.tables.grid import CellGrid, RowPiece
from solderlife.inputs.logs.tables.source import MAX_EXPANSION, ByteSource, check_expansion
from solderlife.inputs.logs.tables.typed import TypedPiece, cells_of, column_name, rows_at_once

#: What pandas calls an index without a name.
_INDEX = re.compile(r"__index_level_\d+__")


def parquet_grid(source: ByteSource, stack: ExitStack) -> CellGrid:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            "this is a Parquet file, which needs pyarrow: `pip install pyarrow`, or save it as CSV"
        ) from None
    with _damage_explained():
        about = pyarrow.parquet.read_metadata(source.parquet)
        groups = map(about.row_group, range(about.num_row_groups))
        unpacked = max(sum(g.total_byte_size for g in groups), about.num_rows * about.num_columns)
        check_expansion(unpacked, source.size or 0, MAX_EXPANSION)
        # As a dictionary, a long text that every row repeats is held once.
        texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
        file = stack.enter_context(
            pyarrow.parquet.ParquetFile(source.parquet, read_dictionary=texts, pre_buffer=False)
        )
        names = [name for name, _ in _columns(file.schema_arrow.empty_table())]
    return CellGrid(_pieces(file, rows_at_once(len(names)), source), header=names)


def _pieces(file: Any, count: int, source: ByteSource) -> Iterator[RowPiece]:
    import pyarrow

    done = 0
    with _damage_explained():
        for batch in file.iter_batches(count, use_threads=False):
            columns = _columns(pyarrow.Table.from_batches([batch]))
            yield TypedPiece([_cells(column.combine_chunks()) for _, column in columns], done)
            done += len(batch)
            source.share_read = done / max(file.metadata.num_rows, done, 1)
    if done != file.metadata.num_rows:
        raise InputError(f"the Parquet file is damaged: it ends after {done:,} of its rows")


def _columns(table: Any) -> Iterator[tuple[str, Any]]:
    """All but lists, maps, and the numbers that pandas gave the rows."""
    from pyarrow import types

    while any(map(types.is_struct, table.schema.types)):
        table = table.flatten()
    for name, column in zip(table.column_names, table.columns, strict=True):
        is_index = _INDEX.fullmatch(name)
        if not (types.is_nested(column.type) or (is_index and types.is_integer(column.type))):
            yield column_name("time" if is_index else name, types.is_duration(column.type)), column


def _cells(array: Any) -> list[str]:
    from pyarrow import types

    if types.is_dictionary(array.type):
        used = array.indices.unique().drop_null()
        texts = dict(zip(used.to_pylist(), _cells(array.dictionary.take(used)), strict=True))
        return [texts.get(at, "") for at in array.indices.to_pylist()]
    if types.is_binary(array.type) or types.is_large_binary(array.type):
        values = [each and each.decode(errors="replace") for each in array.to_pylist()]
    elif types.is_floating(array.type) or (
        types.is_temporal(array.type) and not types.is_time(array.type)
    ):
        in_utc = getattr(array.type, "tz", None) is not None
        return cells_of(array.to_numpy(zero_copy_only=False), in_utc)
    else:
        values = array.to_pylist()
    return cells_of(np.fromiter(values, object, len(values)))


@contextmanager
def _damage_explained() -> Iterator[None]:
    import pyarrow

    try:
        yield
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"the Parquet file is damaged, locked or cut short ({str(error)!r:.120})"
        ) from None
