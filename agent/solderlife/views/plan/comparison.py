"""Designs side by side under one use and one goal. The first is the one to beat."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from solderlife.life.parts.board import Board
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.comparison import chance_to_outlast
from solderlife.views.parts import refs_words
from solderlife.views.plan import words
from solderlife.views.plan.differences import differences
from solderlife.views.words import share_words

LEGEND = (
    '"Outlasts" is the chance that its true life is longer than that of the first design. Most of '
    "the model's error is the same for both, so their order is surer than either life."
)
#: Lives that differ by less than this factor cannot be told apart.
_SAME_LIFE = 1.05


class Compared(NamedTuple):
    #: No two in a comparison are the same.
    name: str
    plan: Assessment


def distinct_names(boards: Sequence[Board], paths: Sequence[Path]) -> list[str]:
    """Copies of one board.toml have the same `name`, and are called by their files."""
    spellings = [board.name for board in boards], [p.stem for p in paths], [*map(str, paths)]
    numbered = [f"{path.stem} ({number})" for number, path in enumerate(paths, 1)]
    return next((names for names in spellings if len({*names}) == len(names)), numbered)


def headline(designs: Sequence[Compared]) -> str:
    first, goal = designs[0], designs[0].plan.goal
    best, second = sorted(designs, key=lambda each: -each.plan.life_days)[:2]
    lasts = f"{words.stated(goal.reliability)} last {words.life_words(best.plan.life_days, goal)}"
    if best.plan.life_days < _SAME_LIFE * second.plan.life_days:
        said = f"The model cannot tell {best.name} and {second.name} apart: {lasts}."
    else:
        other = second if best is first else first
        against = f"{words.life_words(other.plan.life_days, goal)} for {other.name}"
        said = f"The longest life is that of {best.name}: {lasts}, against {against}."
    outcomes = [words.outcome(each.plan) for each in designs]
    if "uncertain" in outcomes and "met" not in outcomes:
        return f"{said} The use is too short or too doubtful for a verdict."
    met = [each.name for each, outcome in zip(designs, outcomes, strict=True) if outcome == "met"]
    if len(met) == len(designs):
        return f"{said} Every design meets the goal."
    return f"{said} The goal is met by {', '.join(met) or 'none of them'}."


def rows(designs: Sequence[Compared]) -> list[list[str]]:
    """The head, and a row for each design."""
    first, goal = designs[0].plan, designs[0].plan.goal
    lasting = f"{words.stated(goal.reliability)} last"
    found = [
        ["Design", lasting, "Life", "Outlasts", "Chance of the goal", "Fails first", "Verdict"]
    ]
    for place, (name, plan) in enumerate(designs):
        factor = words.factor_words(plan.life_days / first.life_days)
        versus = [factor, words.chance_words(chance_to_outlast(plan, first))] if place else ["", ""]
        load = plan.likeliest_first[0]
        weakest = f"{refs_words([*load.refs], 1)} ({share_words(load.first_failure_share)})"
        life, chance = (
            words.life_words(plan.life_days, goal),
            words.chance_words(plan.chance_goal_met),
        )
        found.append([name, life, *versus, chance, weakest, words.LABELS[words.outcome(plan)][1]])
    return found


def changes(designs: Sequence[Compared]) -> list[tuple[str, str]]:
    """For each design but the first: its name, and how it differs from the first."""
    first = designs[0].plan.board
    return [
        (name, "; ".join(differences(first, plan.board)) or "nothing that moves a life")
        for name, plan in designs[1:]
        if first and plan.board
    ]


def caveats(designs: Sequence[Compared]) -> list[str]:
    """One that holds for every design is said once, without a name."""
    named: dict[str, list[str]] = defaultdict(list)
    for name, plan in designs:
        for caveat in dict.fromkeys(words.caveats(plan)):
            named[caveat].append(name)
    common = [caveat for caveat, names in named.items() if len(names) == len(designs)]
    own = [f"{', '.join(names)}: {text}" for text, names in named.items() if text not in common]
    return [*unequal_scope(designs), *common, *own]


def unequal_scope(designs: Sequence[Compared]) -> list[str]:
    assessed = {ref for _, plan in designs for load in plan.lifetimes.loads for ref in load.refs}
    return [
        f"{name} does not assess {refs_words(refs)}, which another design counts. So it may look "
        "better than it is."
        for name, plan in designs
        if (refs := [ref for ref in plan.new.state.assembly.not_assessed if ref in assessed])
    ]
