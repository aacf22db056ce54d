"""The JSON of `plan` and of `compare`."""

from collections.abc import Sequence
from typing import Any

from solderlife.life.plan.advice.checks import Check
from solderlife.life.plan.advice.redesigns import Redesign
from solderlife.life.plan.comparison import chance_to_outlast
from solderlife.life.plan.demonstration import Demonstration, PartTest
from solderlife.life.plan.study import Plan
from solderlife.life.plan.use import Line, LogLine
from solderlife.views.first_failure import likeliest
from solderlife.views.plan.advice import check_words, redesign_words
from solderlife.views.plan.differences import differences
from solderlife.views.plan.words import candidates, caveats, outcome


def document(plan: Plan) -> dict[str, Any]:
    goal, lifetimes, verdict = plan.goal, plan.lifetimes, outcome(plan)
    return {
        **goal._asdict(),
        "verdict": verdict,
        "meets_goal": None if verdict == "uncertain" else verdict == "met",
        "expected_reliability": lifetimes.reliability,
        "chance_goal_met": plan.chance_goal_met,
        "life_years": plan.life_days / 365.25,
        "log_repeated": plan.repeated,
        "seasons_assumed": plan.assumes_seasons,
        "use": _use(plan),
        **_test(plan.test),
        "likeliest_part": next(iter(likeliest(candidates(plan)).refs), None),
        "parts": [_part(part) for part in plan.test.parts],
        "not_assessed": plan.summary.not_assessed or 0,
        "profiles": [_test(test) for test in plan.usual_tests],
        "what_if": [
            change._asdict() | {"expected_reliability": reliability, "life_years": days / 365.25}
            for change, reliability, days in plan.what_ifs
        ],
        "design_changes": [_redesign(each) for each in plan.redesigns],
        "guesses": [_check(each) for each in plan.checks],
        "caveats": caveats(plan),
        "channel": plan.summary,
    }


def comparison_document(plans: Sequence[tuple[str, Plan]]) -> dict[str, Any]:
    first = plans[0][1]
    boards = [
        {
            "name": name,
            "life_over_first": plan.life_days / first.life_days,
            "chance_to_outlast_first": chance_to_outlast(plan, first),
            "differences": differences(first.board, plan.board),
            **document(plan),
            "notes": plan.use.notes,
        }
        for name, plan in plans
        if first.board and plan.board
    ]
    return {"boards": boards, "notes": first.use.notes}


def _redesign(each: Redesign) -> dict[str, Any]:
    return {
        "name": redesign_words(each),
        "kind": each.change.kind,
        "refs": each.change.refs,
        "expected_reliability": each.reliability,
        "life_years": each.days / 365.25,
    }


def _check(each: Check) -> dict[str, Any]:
    years = each.shortest_days / 365.25, each.longest_days / 365.25
    return {"name": check_words(each), "key": each.key, "refs": each.refs, "life_years": years}


def _use(plan: Plan) -> dict[str, Any]:
    use = plan.use
    lines = [
        _line(line) | {"damage_share": share}
        for line, share in zip(use.lines, plan.line_shares, strict=True)
    ]
    return {"name": use.name, "kind": use.kind, "unknown_days": use.unknown_days, "lines": lines}


def _line(line: Line) -> dict[str, Any]:
    if isinstance(line, LogLine):
        return {"name": line.name, "kind": "log", "days_per_year": line.days_per_year}
    return {"kind": "cycle"} | line._asdict()


def _test(test: Demonstration) -> dict[str, Any]:
    part = test.governing
    return {
        "cycle": test.profile._asdict(),
        "governing_refs": part.load.refs,
        **_cycles(part),
        "test_days": test.days(part.test_cycles),
        "cautious_cycles": test.cautious_cycles,
        "at_risk_cycles": test.at_risk.test_cycles,
        "chance_to_pass": test.chance_to_pass,
        "first_to_fail_refs": test.weakest.load.refs,
        "extrapolated": test.extrapolated,
    }


def _part(part: PartTest) -> dict[str, Any]:
    load = part.load
    own = {"refs": part.load.refs, "model": load.model.card.name, "damage": load.damage}
    own |= {"failure_probability": load.risk, "first_failure_share": load.first_failure_share}
    return own | {"alternative": load.model.card.alternative, "proved": part.proved} | _cycles(part)


def _cycles(part: PartTest) -> dict[str, Any]:
    return {
        "equal_damage_cycles": part.equal_damage_cycles,
        "test_cycles": part.test_cycles,
        "shape": part.load.member.weibull_shape,
    }
