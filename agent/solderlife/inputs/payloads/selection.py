"""Which values of a record are one channel's readings."""

from itertools import islice

from solderlife.inputs.payloads import paths
from solderlife.inputs.payloads.paths import Found
from solderlife.inputs.payloads.samples import Metrics, NamedRecord, Record, Rejected, quoted
from solderlife.monitoring.config.schema import ChannelConfig


class Selection:
    """`select` picks a record, or a table at any depth within one; `field` is found from there."""

    def __init__(self, channel: ChannelConfig) -> None:
        self._channel = channel
        field = channel.field
        self.fields = (field,) if isinstance(field, str) else field or ()
        self._select = {path: as_text(value) for path, value in channel.select.items()}
        heads = {path.partition(".")[0] for path in self._select if "." in path}
        self._apart = bool(heads) and heads.isdisjoint(f.partition(".")[0] for f in self.fields)

    def metrics(self, message: Metrics) -> list[Record]:
        """This channel's records of a Sparkplug message, which holds only what has changed."""
        names = [self._select["name"]] if "name" in self._select else self.fields
        if not names:
            raise Rejected("ambiguous", "a Sparkplug topic has many metrics: name one with `field`")
        return next(filter(None, map(message.by_name.get, names)), [])

    def readings(self, record: Record) -> list[Found] | None:
        """None if the record is about another sensor; empty if it is ours, but has no reading."""
        if "broken" in record and len(record) == 1:
            raise Rejected("malformed", f"cannot read {quoted(record['broken'])}")
        top = Found(record, "")
        selected = self._holds(record)
        found = self._below(top) if selected or self.fields else []
        if not self._select or (selected and not (found and found[0].places)):
            return found
        if found and not found[0].places and self._holds_anywhere(top):
            return found
        if not found and not isinstance(record, NamedRecord):
            tables = filter(self._is_picked, paths.inner_tables(top))
            found = [reading for table in tables for reading in self._below(table)]
        return list(filter(self._is_selected, found)) or None

    def missing(self, record: Record) -> Rejected:
        numbers = paths.numbers(Found(record, ""))
        present = ", ".join(quoted(path) for path, _ in islice(numbers, 6))
        wanted = " or ".join(map(quoted, self.fields)) or "reading"
        return Rejected("missing_field", f"no {wanted}; the payload has {present or 'no number'}")

    def unmatched(self, records: list[Record]) -> str:
        """A sentence that names what the config selects, and what these records have instead."""
        keys = {path.rpartition(".")[2] for path in self._select} or {"name"}
        inner = (
            table.value for record in records for table in paths.inner_tables(Found(record, ""))
        )
        tables = [*records[:100], *islice(inner, 100)]
        seen = {
            f"{k} = {quoted(table[k])}": k for table in tables for k in sorted(keys & table.keys())
        }
        wanted = ", ".join(f"{path} = {quoted(text)}" for path, text in self._select.items())
        wanted = f"`select` ({wanted})" if wanted else f"`field` ({', '.join(self.fields)})"
        return f"{wanted} fits none; the last has {', '.join(islice(seen, 6)) or 'no such key'}"

    def _holds(self, record: Record) -> bool:
        return all(_has(record, path, wanted) for path, wanted in self._select.items())

    def _holds_anywhere(self, top: Found) -> bool:
        """Whether `select` fits some element of arrays that the reading has no part in."""
        return self._apart and all(
            any(as_text(found.value) == wanted for found in paths.every(top, path))
            for path, wanted in self._select.items()
        )

    def _is_picked(self, table: Found) -> bool:
        """Whether a table has a key of `select` itself, and the rest fits around it."""
        ends = ((path.rpartition(".")[2], wanted) for path, wanted in self._select.items())
        own = any(_has(table.value, key, wanted) for key, wanted in ends)
        return own and self._is_selected(table._replace(scopes=(table.value, *table.scopes)))

    def _is_selected(self, reading: Found) -> bool:
        return all(
            any(as_text(found.value) == wanted for found in paths.near(reading, path))
            for path, wanted in self._select.items()
        )

    def _below(self, table: Found) -> list[Found]:
        record = table.value
        if isinstance(record, NamedRecord):
            names = ("value", "v", record.get("n"), record["name"])
            wanted = not self.fields or any(field in names for field in self.fields)
            return [Found(record["value"], record["name"], (record,))] if wanted else []
        for field in self.fields:
            if found := paths.every(table, field):
                return found
        return [] if self.fields else self._only_number(table)

    def _only_number(self, table: Found) -> list[Found]:
        if not isinstance(table.value.get("value", {}), dict):
            return paths.every(table, "value")
        taken = {*self._select, self._channel.time_field}
        found = list(islice((n for n in paths.numbers(table) if n[0] not in taken), 6))
        if len(found) > 1:
            names = ", ".join(quoted(path) for path, _ in found)
            raise Rejected("ambiguous", f"several numbers ({names}): name one with `field`")
        is_temperature = self._channel.kind == "temperature"
        if not found or (is_temperature and paths.OTHER_QUANTITY.search(found[0][1].key)):
            return []
        return [found[0][1]]


def _has(table: Record, path: str, wanted: str) -> bool:
    found = paths.find(table, path)
    return found is not None and as_text(found.value) == wanted


def as_text(value: object) -> str:
    """A value as text, so that `id = 77` selects 77, 77.0 and "77" alike."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, dict | list):
        return "\0"
    return str(value).lower() if isinstance(value, bool) else str(value)
