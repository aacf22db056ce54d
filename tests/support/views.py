"""Generated channels to draw, and a headless browser to look at them with."""

import shutil
from contextlib import contextmanager

import msgspec
import numpy as np
import pytest
from msgspec.structs import replace

from solderlife.core.series import DAY_S
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.charge_time.generator import Scenario, simulate
from solderlife.life.summary import AnySummary
from solderlife.life.temperature.model_folder import load_model
from solderlife.monitoring.history import ChannelView, PlotHistory

START = 1_767_225_600.0
DESKTOP, PHONE = {"width": 1200, "height": 800}, {"width": 360, "height": 740}


def cabinet(days, swing_k=25.0, step_s=1800.0, start=START):
    """Times and °C of a cabinet that warms up every day, by more on some days than on others."""
    times = np.arange(0, days * DAY_S, step_s)
    load = np.random.default_rng(0).uniform(0.6, 1.2, int(days) + 1)[(times // DAY_S).astype(int)]
    season = 8 * np.cos(2 * np.pi * times / (365 * DAY_S))
    return start + times, 20 - season + swing_k * load * (1 - np.cos(2 * np.pi * times / DAY_S))


def typed(keys):
    """A channel's JSON object as a summary. A `rul_days` needs only its p10."""
    if days := keys.get("rul_days"):
        keys = keys | {"rul_days": {"p50": 2 * days["p10"], "p90": 4 * days["p10"]} | days}
    return msgspec.convert(keys, AnySummary)


def view_of(channel, times, values):
    history = PlotHistory()
    history.add(channel.feed(times, values))
    history.add(channel.finish())
    return ChannelView(channel.summary(), channel.details(), history)


def temperature_view(name, times, values, **options):
    return view_of(TemperatureChannel(name, load_model(), **options), times, values)


def charge_view(name, share=1.0, partner=None):
    """The first `share` of a simulated life, which cracks at 0.55 and breaks at 0.9."""
    run = simulate(Scenario(readings=3000, start_time=START, interval_s=1800), seed=1)
    rows = slice(int(share * len(run.times)))
    channel = ChargeTimeChannel(name, baseline_periods=60)
    view = view_of(channel, run.times[rows], run.values[rows])
    return view._replace(summary=replace(view.summary, temperature_channel=partner))


@contextmanager
def chromium():
    """The browser on the PATH, which looks up no host and makes no calls of its own."""
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=flags, timeout=180_000)
        yield browser
        browser.close()


def layout_faults(page):
    """What sticks out of the window, and which labels of a chart lie on one another."""
    return page.evaluate("""() => {
        const faults = [], box = (element) => element.getBoundingClientRect();
        if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls");
        for (const table of document.querySelectorAll(".scroll"))
            if (table.scrollWidth > table.clientWidth) faults.push(`${table.innerText} scrolls`);
        for (const chart of document.querySelectorAll(".plot > svg")) {
            const frame = box(chart.closest(".panel, .block"));
            const labels = [...chart.querySelectorAll("text")].filter((text) => box(text).width);
            labels.forEach((label, i) => {
                const a = box(label);
                if (a.left < frame.left || a.right > frame.right) faults.push(label.textContent);
                for (const other of labels.slice(i + 1)) {
                    const b = box(other);
                    if (a.left < b.right && b.left < a.right && Math.abs(a.top - b.top) < 9)
                        faults.push(`${label.textContent} on ${other.textContent}`);
                }
            });
        }
        return faults;
    }""")
