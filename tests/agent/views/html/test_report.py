import re

import numpy as np
import pytest
from msgspec.structs import replace

from solderlife.core.series import DAY_S
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.temperature.model_folder import load_model
from solderlife.views.html.report import MOST_PICTURED, write_report
from support.views import (
    DESKTOP,
    PHONE,
    START,
    cabinet,
    charge_view,
    layout_faults,
    temperature_view,
    view_of,
)

MARKUP = "<script>alert(1)</script>\"'><img src=x onerror=alert(2)>"


@pytest.fixture(scope="module")
def board():
    times, values = cabinet(60, swing_k=40)
    kept = (times < START + 20 * DAY_S) | (times > START + 26 * DAY_S)
    return temperature_view("<script>", times[kept], values[kept])


@pytest.fixture
def shown(page, tmp_path):
    def show(*views, notes=()):
        write_report(tmp_path / "report.html", views, notes)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    return show


def odd_views():
    hours = START + np.arange(200) * 3600.0
    logs = {
        "empty": ([], []),
        "all rejected": (hours, np.full(200, np.nan)),
        "one sample": ([START], [20]),
        "one instant": ([START] * 5, [20, 23, 20, 23, 20]),
        "flat": (hours, np.full(200, 25)),
        "ramp": (hours, np.linspace(-60, 200, 200)),
        "tenths of a second": (START + np.arange(200) / 10, 30 + 3 * np.sin(np.arange(200) / 5)),
        "decades": (START + np.arange(200) * 90 * DAY_S, 30 + 9 * np.sin(np.arange(200))),
        "wide": (hours, np.linspace(-55, 170, 200) + 3 * np.sin(np.arange(200) * 2)),
        "elapsed": cabinet(10, start=0),
        "before 1970": cabinet(10, start=-1e9),
        "W" * 200: cabinet(2),
    }
    yield from (temperature_view(name, *log) for name, log in logs.items())
    for used in (0.97, 3, 100):
        worn = TemperatureChannel(f"used {used}", load_model())
        worn.state.joints[0].initial_damage = used  # more than can be declared, as service can do
        yield view_of(worn, *cabinet(10))
    for name, value in (("constant", 512.0), ("open", np.nan), ("zero", 0.0), ("huge", 1e25)):
        channel = ChargeTimeChannel(name, baseline_periods=10)
        yield view_of(channel, hours, np.full(200, value))
    yield from (charge_view(f"rc {share}", share) for share in (0, 0.1, 1))


def test_the_verdict_is_first_and_every_picture_follows(board, shown):
    page = shown(board, charge_view("rc", 0.8))
    titles = page.locator("h2, h3").all_inner_texts()
    assert titles[titles.index("<script>") :][:9] == [
        "<script>",
        "Temperature",
        "Latest half-cycles",
        "Life consumed, and the forecast",
        "Life consumed so far",
        "Damage by range and mean temperature",
        "Most damaging events",
        "Data quality",
        "Model",
    ]
    stages = page.locator(".panel:has-text('(PCMD)') .legend li").all_inner_texts()
    assert stages == ["learning", "strain accumulation", "crack propagation"]
    page.click(".overview a:has-text('<script>')")
    assert page.locator(":target h2").inner_text() == "<script>"


def test_the_pictures_show_the_figures(board, shown):
    page = shown(board)
    chart = page.locator(".plot > svg").first
    ticks = [float(label) for label in chart.locator("text.end:not(.unit)").all_text_contents()]
    frame = chart.evaluate("chart => chart.getBoundingClientRect().toJSON()")
    line = chart.locator("path").evaluate("path => path.getBoundingClientRect().toJSON()")
    drawn = np.interp(
        [line["top"], line["bottom"]],
        [frame["top"], frame["bottom"]],
        ticks[::-1][:: len(ticks) - 1],
    )
    np.testing.assert_allclose(drawn, [board.summary.max, board.summary.min], atol=1)
    assert chart.locator("path").get_attribute("d").count("M") == 2, "the pen lifts at the gap"
    gap = chart.locator("rect.gap").bounding_box()
    assert (gap["x"] - frame["x"]) / frame["width"] == pytest.approx(20 / 60, abs=0.01)
    shares = [int(text) for text in page.locator(".heat td").all_inner_texts() if text.isdigit()]
    assert sum(shares) == pytest.approx(100, abs=4)


def test_a_dense_record_is_drawn_as_an_envelope_that_keeps_its_peak(shown):
    times, values = cabinet(700, step_s=7200)
    values[4000:4004] = (90, 110, 110, 90)
    chart = (
        shown(temperature_view("dense", times, values, spikes=False)).locator(".plot > svg").first
    )
    ticks = [float(label) for label in chart.locator("text.end:not(.unit)").all_text_contents()]
    top = chart.locator(".envelope").evaluate(
        "path => path.getBBox().y / path.ownerSVGElement.viewBox.baseVal.height"
    )
    assert np.interp(top, [0, 1], [ticks[-1], ticks[0]]) == pytest.approx(110, abs=0.2)


def test_users_text_stays_text_and_nothing_is_loaded(board, page, shown):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    card = replace(board.details.card, name=MARKUP, description=MARKUP, accuracy={MARKUP: [MARKUP]})
    summary = replace(board.summary, channel=MARKUP, model=MARKUP, rejected={MARKUP: 1})
    shown(
        board._replace(summary=summary, details=board.details._replace(card=card)),
        board,
        notes=[MARKUP],
    )
    assert page.locator("script, img, [onerror]").count() == 0
    assert page.locator("h2").all_inner_texts() == ["<script>", MARKUP]
    assert requests == [page.url]


def test_odd_logs_are_drawn_and_fit_any_screen(board, shown):
    page = shown(board, *odd_views())
    assert not re.search(r"\b(nan|inf|None)\b(?! has closed)", page.locator("main").inner_html())
    for size in (DESKTOP, {"width": 880, "height": 700}, PHONE):
        page.set_viewport_size(size)
        assert layout_faults(page) == []


def test_a_thousand_channels_are_all_listed_and_the_most_urgent_pictured(tmp_path):
    view = temperature_view("c", *cabinet(5))
    views = [
        view._replace(summary=replace(view.summary, channel=f"c{n}", damage=n / 900))
        for n in range(1000)
    ]
    write_report(tmp_path / "report.html", views)
    text = (tmp_path / "report.html").read_text("utf-8")
    assert re.findall(r"<h2>(.*?)</h2>", text) == [f"c{999 - n}" for n in range(MOST_PICTURED)]
    assert text.count('<td class="name">') == 1000


def test_a_report_of_nothing_says_so(tmp_path):
    write_report(tmp_path / "report.html", [])
    assert "No channel has data yet" in (tmp_path / "report.html").read_text("utf-8")
