"""The JSON of `plan`."""

from typing import Any

from solderlife.life.plan.demonstration import Demonstration, PartTest
from solderlife.life.plan.study import Plan
from solderlife.life.plan.use import Line, LogLine
from solderlife.views.first_failure import likeliest
from solderlife.views.plan.words import candidates, caveats, outcome


def document(plan: Plan) -> dict[str, Any]:
    goal, lifetimes, verdict = plan.goal, plan.lifetimes, outcome(plan)
    return {
        **goal._asdict(),
        "verdict": verdict,
        "meets_goal": None if verdict == "uncertain" else verdict == "met",
        "expected_reliability": lifetimes.reliability,
        "chance_goal_met": lifetimes.chance_of(goal.reliability),
        "life_years": lifetimes.days_at(goal.reliability) / 365.25,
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
        "caveats": caveats(plan),
        "channel": plan.summary,
    }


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
