"""KiCad's nested lists. All brackets are paired at once, and a list is read only when asked for.

Most of a board is copper, which is never read.
"""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import check_count

#: KiCad's own files reach 9.
DEEPEST = 24
MOST_LISTS = 10_000_000
#: Lists or words directly inside one list.
MOST_ITEMS = 2_000_000
#: A quote inside a word is a letter, as in the 0.1" that KiCad 4 and 5 leave unquoted.
_OPENING_QUOTE = r'(?<![^\s()])"'
_STRING = rf'{_OPENING_QUOTE}(?>(?:[^"\\]++|\\.)*)"'
#: Up to the next string that may hold a bracket. The matcher keeps a record of each repetition.
_UNTIL_STRING = re.compile(
    rf'(?>(?:[^"]++|{_OPENING_QUOTE}[^"\\()]*+"|(?<=[^\s()])"){{0,500}})({_STRING})?', re.DOTALL
)
_WORD = re.compile(rf"{_STRING}|\S+", re.DOTALL)
_NAME = re.compile(r'\(\s*([^\s()"]*)')
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", '"': '"', "\\": "\\"}


class _Lists:
    """For each list, in the order of their starts: its brackets, and the next list outside it."""

    def __init__(self, text: str) -> None:
        check_count(text.count("("), MOST_LISTS, "lists")
        check_count(text.count(")"), MOST_LISTS, "lists")
        self.text = text
        letters = np.frombuffer(bytearray(text.encode("latin-1", "replace")), np.uint8)
        for found in _UNTIL_STRING.finditer(text):
            if found.lastindex:
                letters[found.start(1) : found.end(1)] = 0
        places = np.flatnonzero(letters | 1 == ord(")")).astype(np.int32)
        opens = letters[places] == ord("(")
        depths = np.cumsum(opens.view(np.int8) * np.int8(2) - np.int8(1), dtype=np.int32)
        self._check(places, depths)
        pairs = np.argsort((depths + ~opens).astype(np.uint8), kind="stable").reshape(-1, 2)
        started = np.cumsum(opens, dtype=np.int32)
        closing = np.empty(len(pairs), np.int32)
        closing[started[pairs[:, 0]] - 1] = pairs[:, 1]
        self.starts, self.ends = places[opens].data, places[closing].data
        self.after = started[closing].data

    def _check(self, places: np.ndarray, depths: np.ndarray) -> None:
        if len(places) and depths.max() > DEEPEST:
            line = self.line(int(places[np.argmax(depths > DEEPEST)]))
            raise InputError(f"line {line} is nested deeper than the limit of {DEEPEST}")
        if not (depths <= 0).any():
            line = self.line(len(self.text))
            raise InputError(f"the board's list does not end: the file is cut off at line {line}")
        end = int(places[np.argmax(depths <= 0)])
        if depths[0] < 0 or self.text[end + 1 :].strip():
            raise InputError(f"text follows the board's last bracket, at line {self.line(end)}")

    def line(self, place: int) -> int:
        return self.text.count("\n", 0, place) + 1


class Node:
    """One list. Its first word is its name, and is not among its `words`."""

    __slots__ = ("_at", "_by_name", "_lists", "_words")

    def __init__(self, source: "str | _Lists", at: int = 0) -> None:
        self._lists = _Lists(source) if isinstance(source, str) else source
        self._at = at
        self._words: list[str] | None = None
        self._by_name: dict[str, list[int]] | None = None

    @property
    def words(self) -> list[str]:
        if self._words is None:
            self._words = _split(self._own_text())[1:]
        return self._words

    def word(self, at: int = 0) -> str:
        words = self.words
        return words[at] if at < len(words) else ""

    def all(self, *names: str) -> Iterator["Node"]:
        """The lists of these names, or every list, in the file's order."""
        named = self._named()
        places = sorted(at for name in names or named for at in named.get(name, ()))
        return (Node(self._lists, at) for at in places)

    def leaf(self, name: str) -> list[str]:
        """The words of the first innermost list of this name, at any depth.

        This is a plain search, and much quicker than `first`. So it suits only a list whose own
        strings come after what is sought, such as a pad or a line.
        """
        lists = self._lists
        found = _leaf(name).search(lists.text, lists.starts[self._at], lists.ends[self._at])
        return _split(found[1]) if found else []

    def count(self, *names: str) -> int:
        named = self._named()
        return sum(len(named.get(name, ())) for name in names)

    def first(self, name: str) -> "Node":
        """An empty list stands in for a missing one."""
        places = self._named().get(name)
        return Node(self._lists, places[0]) if places else _NOTHING

    @property
    def name(self) -> str:
        found = _NAME.match(self._lists.text, self._lists.starts[self._at])
        assert found
        return found[1]

    @property
    def line(self) -> int:
        return self._lists.line(self._lists.starts[self._at])

    def _inner(self) -> list[int]:
        after, inner = self._lists.after, list[int]()
        at, end = self._at + 1, after[self._at]
        for _ in range(MOST_ITEMS + 1):
            if at >= end:
                return inner
            inner.append(at)
            at = after[at]
        raise _too_long()

    def _named(self) -> dict[str, list[int]]:
        if self._by_name is None:
            text, starts = self._lists.text, self._lists.starts
            self._by_name = named = dict[str, list[int]]()
            for at in self._inner():
                found = _NAME.match(text, starts[at])
                assert found
                named.setdefault(found[1], []).append(at)
        return self._by_name

    def _own_text(self) -> str:
        lists = self._lists
        start, pieces = lists.starts[self._at] + 1, []
        for at in self._inner():
            pieces.append(lists.text[start : lists.starts[at]])
            start = lists.ends[at] + 1
        pieces.append(lists.text[start : lists.ends[self._at]])
        return " ".join(pieces)


@cache
def _leaf(name: str) -> re.Pattern[str]:
    return re.compile(rf'\(\s*+{name}\s((?>(?:[^()"]++|"[^"]*+"){{0,200}}))\)')


def _split(text: str) -> list[str]:
    if len(text) > MOST_ITEMS and len(text.split(None, MOST_ITEMS + 1)) > MOST_ITEMS + 1:
        raise _too_long()
    if '"' not in text:
        return text.split()
    return [_unquoted(word) if word[0] == '"' else word for word in _WORD.findall(text)]


def _unquoted(word: str) -> str:
    if "\\" not in word:
        return word[1:-1]
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[0]), word[1:-1])


def _too_long() -> InputError:
    return InputError(f"a list has more than the limit of {MOST_ITEMS:,} items")


_NOTHING = Node("()")
