import io
import sys
import time

import pytest

from solderlife.core.series import iso_time
from solderlife.life.forecast.remaining import Percentiles
from solderlife.monitoring.judging import ranked, status
from solderlife.views.terminal import print_channels
from solderlife.views.verdict import bounds_words, verdict
from support.views import cabinet, charge_view, temperature_view, typed


@pytest.fixture(scope="module")
def sound():
    """A real summary with its figures set, so that no test depends on the network's outputs."""
    return temperature_view("board", *cabinet(30)).summary.plain() | {
        "damage": 0.12,
        "rul": 0.88,
        "rul_days": {"p10": 1000, "p50": 2200, "p90": 4400},
        "extrapolated_share": 0,
        "calibrated": False,
        "model": "r1206",
    }


@pytest.fixture(scope="module")
def cracked():
    return charge_view("rc", 0.8, partner="board").summary.plain()


@pytest.fixture
def printed(capsys):
    def run(*summaries):
        print_channels(map(typed, summaries))
        return capsys.readouterr().out

    return run


def test_the_verdict_comes_first_and_the_caveats_follow(sound, printed):
    doubts = {"extrapolated_share": 0.31, "coverage": 0.8, "gaps": 2, "rejected": {"spike": 1200}}
    lines = printed(sound | doubts).splitlines()
    assert lines[:2] == [
        f"board: No action due within a year, as of {sound['last_time'][:10]}",
        "  Plan on 2.7 years: 9 in 10 such joints last that long. "
        "12 % of life used on the r1206 joint.",
    ]
    caveats = " ".join(line for line in lines if line.startswith("  !"))
    for words in ("not calibrated", "31 % of the damage", "80 % of the time", "1,200 (lone spike)"):
        assert words in caveats
    assert "covers less than a year" in caveats
    assert "calibrated" not in printed(sound | {"calibrated": True, "basis": "life-test"})


def test_an_all_clear_names_only_a_time_that_it_holds_for(sound, printed):
    assert "No action due within 730 days," in printed(sound | {"horizon_days": 730})
    lenient = sound | {"alarm": "ok", "rul_days": {"p10": 100, "p50": 200, "p90": 400}}
    assert "No action due by your thresholds," in printed(lenient)


@pytest.mark.parametrize(
    ("change", "why"),
    [({"coverage": 0.1}, "too little"), ({"extrapolated_share": 0.6}, "most of the damage")],
)
def test_an_uncertain_headline_says_why(sound, change, why):
    headline = verdict(typed(sound | change)).headline
    assert f"Do not rely on that: {why}" in headline and "lan on" not in headline
    assert "rely" not in verdict(typed(sound)).headline


def test_a_live_channel_with_only_an_old_log_says_so(sound):
    def dated(age_days, **keys):
        last = {"last_time": iso_time(round(time.time()) - age_days * 86_400)}
        return any("counts from the last" in c for c in verdict(typed(sound | last | keys)).caveats)

    assert dated(400, alarm="ok") and not dated(1, alarm="ok") and not dated(400)


def test_a_crack_without_a_forecast_says_what_one_needs(cracked, printed):
    assert "it needs the joint's temperature" in printed(cracked)


def test_the_unpaired_sum_is_shown_only_where_it_differs(sound, printed):
    assert "sequential" not in printed(sound | {"damage_sequential": 0.12})
    assert "(sequential sum 0.0500)" in printed(sound | {"damage_sequential": 0.05})


def test_a_long_life_gets_no_digits(sound, printed):
    far = {"rul_days": {"p10": 4e4, "p50": 9e4, "p90": 1e9}, "b10_date": None}
    assert "Plan on over 100 years:" in printed(sound | far)
    assert bounds_words(Percentiles(20_000, 5e4, 9e4)) == "55 years to over 100 years"
    assert bounds_words(Percentiles(40, 90, 400)) == "40 days to 13 months"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, ("good", "No action due")),
        ({"samples": 0}, ("unknown", "No data")),
        ({"rul_days": None}, ("unknown", "Too early to tell")),
        ({"stale": True}, ("unknown", "No recent data")),
        ({"extrapolated_share": 0.6}, ("unknown", "Uncertain")),
        ({"coverage": 0.1}, ("unknown", "Uncertain")),
        ({"rul": 0.1}, ("good", "No action due")),
        ({"rul_days": {"p10": 300}, "stale": True}, ("warning", "Plan replacement")),
        ({"rul_days": {"p10": 20, "p50": 90, "p90": 200}}, ("critical", "Replace soon")),
        ({"rul": 0.1, "rul_days": None}, ("critical", "Replace soon")),
        ({"rul": 0.4, "alarm": "ok"}, ("good", "No action due")),
        ({"damage": 1.2, "rul": 0, "alarm": "ok"}, ("unknown", "Uncertain")),
        ({"damage": 1.2, "rul": 0, "rul_days": {"p10": 9}}, ("critical", "Life used up")),
    ],
)
def test_the_all_clear_needs_evidence(sound, change, expected):
    assert status(typed(sound | change))[:2] == expected


def test_a_spent_joint_is_listed_first_and_promised_no_time(sound, printed):
    soon = {"channel": "a", "damage": 0.9, "rul": 0.1, "rul_days": {"p10": 1, "p50": 5, "p90": 9}}
    spent, _ = printed(sound | soon, sound | {"damage": 1.1, "alarm": "critical"}).split("\n\n")
    assert "overdue" in spent
    assert "6.0 years" not in spent


def test_a_crack_overrules_the_forecast_on_both_channels(sound, cracked, printed):
    healthy = charge_view("rc-2", 0.4, partner="board").summary.plain()
    worn = sound | {"channel": "a-worn", "alarm": "warning"}
    listed = ranked(map(typed, [worn, sound, cracked, healthy]))
    assert [(s.channel, status(s).label) for s in listed] == [
        ("board", "Crack growing"),
        ("rc", "Crack growing"),
        ("a-worn", "Plan replacement"),
        ("rc-2", "No crack seen"),
    ]
    board, rc = printed(sound, cracked).split("\n\n")
    assert "6.0 years" not in board
    assert "A crack shows" in board
    assert "A crack shows" in rc


def test_a_stage_forecast_is_shown_with_what_is_known_of_its_bounds(cracked, printed):
    forecast = {"p10": None, "p50": "2026-03-05T07:00:00Z", "p90": None, "overdue": False}
    forecast |= {"mode": "FM1", "specimens": 1}
    assert "2026-03-05 (bounds unknown)" in printed(cracked | {"failure_forecast": forecast})
    assert "overdue" in printed(cracked | {"failure_forecast": forecast | {"overdue": True}})


@pytest.mark.parametrize("copies", [1, 20])
def test_names_stay_text(sound, printed, copies):
    name = "[red]x[/] :smile: \x1b]0;t\x07"
    text = printed(*(sound | {"channel": f"{name}{n}", "model": name} for n in range(copies)))
    assert text.count("[red]x[/] :smile: \\x1b]0;t\\x07") > copies
    assert "\x1b" not in text


def test_many_channels_get_a_line_each_most_urgent_first(sound, printed):
    many = [sound | {"channel": f"c{n}"} for n in range(1000)]
    many[700] |= {"damage": 1.5, "alarm": "critical", "rejected": {"spike": 3}}
    lines = printed(*many).splitlines()
    assert lines[0] == "1,000 channels: 1 life used up, 999 no action due."
    assert lines[2].startswith("c700 ")
    assert "! c700: Samples rejected: 3 (lone spike)." in lines
    assert sum("not calibrated" in line for line in lines) == 1


def test_a_log_of_elapsed_times_gets_no_dates(printed):
    text = printed(temperature_view("bench", *cabinet(20, start=0)).summary.plain())
    assert "day 19, 23:30" in text
    assert "1970" not in text


def test_an_ascii_terminal_is_no_error(sound, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    print_channels([typed(sound | {"channel": "Küche"})])
    sys.stdout.flush()
    assert b"-40/125 C" in sys.stdout.buffer.getvalue()
