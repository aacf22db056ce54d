"""The known word that a mistyped one may have meant."""

from collections.abc import Iterable


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> list[str]:
    """The one that is most alike, or none. `cutoff` is the least likeness, from 0 to 1."""
    from difflib import get_close_matches  # a running agent need not pay the memory

    return get_close_matches(word, list(known), n=1, cutoff=cutoff)
