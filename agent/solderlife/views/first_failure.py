"""Which part most likely fails first, in the same words for every command."""

from collections.abc import Sequence
from typing import NamedTuple

from solderlife.life.temperature.model.card import Alternative
from solderlife.views.parts import refs_words
from solderlife.views.words import number, share_words

#: A guess is asked about if its part has this share of the first failures.
_WORTH_ASKING = 0.1
#: And if the other kind of part would change its life by this factor.
_WORTH_FACTOR = 1.5
#: Two shares this close do not differ by more than the draws behind them.
_ABOUT_EQUAL = 0.03


class Candidate(NamedTuple):
    """Like parts, and the chance that one of them is the first to fail."""

    refs: list[str]
    share: float
    alternative: Alternative | None


def likeliest(candidates: Sequence[Candidate]) -> Candidate:
    return max(candidates, key=lambda each: each.share)


def first_failure_words(candidates: Sequence[Candidate]) -> str:
    """Nothing for a board with one kind of part."""
    if len(candidates) < 2:
        return ""
    refs, share, _ = likeliest(candidates)
    who = refs_words(refs) if len(refs) == 1 else f"One of {refs_words(refs)}"
    return f"{who} most likely fails first ({share_words(share)})."


def first_failure_notes(weakest_first: Sequence[Candidate]) -> list[str]:
    """Why the likeliest part is not the weakest, and the one guess that is most worth checking."""
    notes = []
    weakest, first = weakest_first[0], likeliest(weakest_first)
    if first is not weakest and first.share - weakest.share < _ABOUT_EQUAL:
        notes.append(
            f"{weakest.refs[0][:24]} has the shortest expected life, and is about as likely to "
            f"fail first ({share_words(weakest.share)})."
        )
    elif first is not weakest:
        why = f"less is known about {first.refs[0][:24]}"
        if len(first.refs) > len(weakest.refs):
            why = f"there are {len(first.refs):,} parts like {first.refs[0][:24]}"
        notes.append(
            f"{weakest.refs[0][:24]} has the shortest expected life. But it is less likely to fail "
            f"first ({share_words(weakest.share)}), because {why}."
        )
    for refs, share, other in sorted(weakest_first, key=lambda each: -each.share):
        factor = max(other.life_factor, 1 / other.life_factor) if other else 1.0
        if other and share >= _WORTH_ASKING and factor >= _WORTH_FACTOR:
            times = f"{number(factor)} times" if factor < 100 else "over 100 times"
            notes.append(
                f"Check {refs_words(refs)}. {other.question} The life shown is for `{other.key} = "
                f'"{other.modelled}"`. With "{other.other}" it is {times} '
                f"{'longer' if other.life_factor > 1 else 'shorter'}. The bounds and the chances "
                f"allow for both until you state `{other.key}` in board.toml."
            )
            break
    return notes
