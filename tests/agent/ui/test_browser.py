"""The command `ui` in Chromium, from dropped files to downloads that equal the commands'."""

import base64
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from solderlife.core.errors import InputError
from solderlife.ui.server import serve
from support.views import DESKTOP, PHONE, layout_faults
from support.workbench import DESIGN, LOG, run_shown, text_of

DROP = """([name, contents]) => {
    const dragged = new DataTransfer();
    dragged.items.add(new File([Uint8Array.from(atob(contents), (c) => c.charCodeAt(0))], name));
    return dragged;
}"""


@pytest.fixture
def address(tmp_path, monkeypatch):
    """Of a running `ui`, which must end in order and leave no upload behind."""
    (uploads := tmp_path / "uploads").mkdir()
    monkeypatch.setenv("TMPDIR", str(uploads))
    command = [Path(sys.executable).with_name("solderlife"), "ui", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as ui:
        try:
            yield ui.stdout.readline().split()[-1]
        finally:
            ui.terminate()
        assert (ui.communicate(timeout=120)[1], ui.returncode) == ("", 0)
    assert not list(uploads.iterdir())


def done(page):
    """The messages, once the step is over."""
    page.wait_for_selector("body:not([aria-busy])")
    return "".join(page.locator(".message").all_inner_texts())


def drop(page, zone, name, contents):
    dragged = page.evaluate_handle(DROP, [name, base64.b64encode(contents).decode()])
    page.dispatch_event(f"#{zone} .drop", "drop", {"dataTransfer": dragged})
    return done(page)


def click(page, selector):
    page.click(selector)
    assert done(page) == ""


def typed_profile(page):
    page.click("#fold-profile summary")
    page.click("text=Add a line")
    for key, value in {"low_c": "-5", "high_c": "70", "per_year": "200"}.items():
        page.fill(f"#form-profile tr:nth-child(3) [name={key}]", value)
    click(page, "text=Use this profile")
    return page.inner_text("#use .drop")


def figures(report):
    """All of a report but when it was written, and the files that only the page has seen."""
    return re.sub(r"written .*? UTC|Inputs: files and flags.*?(?=Command)", "", text_of(report))


def session(page, address, folder, design, log, column):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(address)
    assert drop(page, "design", design.name, design.read_bytes()) == ""
    assert page.inner_text(".badge") == "No use yet" and page.locator("#picture .part").count() >= 4

    if column:
        assert "--column" in drop(page, "use", log.name, log.read_bytes())
        page.fill("#use [name=column]", column)
        click(page, "#use button")
    else:
        assert drop(page, "use", log.name, log.read_bytes()) == ""
    first = page.inner_text("#verdict .headline")
    assert "notes.txt: " in drop(page, "design", "notes.txt", b"hello")
    assert page.is_visible("#design .message") and page.inner_text("#verdict .headline") == first
    assert drop(page, "design", design.name, design.read_bytes()) == ""

    page.fill("#form-keep input", "As drawn")
    click(page, "#form-keep button")
    ref = page.get_attribute("#ranking [data-ref] >> nth=1", "data-ref")
    click(page, f'#picture [data-ref="{ref}"]')
    assert page.inner_text("#part h3").startswith(ref) and "guessed" in page.inner_text("#part")
    page.click("#fold-heat summary")
    page.fill("#part [name=offset_k]", "40")
    click(page, "#form-correct button")
    assert re.search(r"took the life from .* \(× 0\.", page.inner_text("#verdict"))
    click(page, '[aria-label="Try Innolot solder"]')
    assert f"alloy innolot; {ref}" in page.inner_text("#variants")

    page.wait_for_selector(".helps")
    for size in PHONE, DESKTOP:
        page.set_viewport_size(size)
        assert layout_faults(page) == []
    for name in "board.toml", "as-drawn.toml", "report.html", "comparison.html":
        with page.expect_download() as download:
            click(page, f'[data-download="{name}"]')
        download.value.save_as(folder / download.value.suggested_filename)
    (folder / log.name).write_bytes(log.read_bytes())
    shown = page.inner_text("#verdict .headline"), page.inner_text("#variants .headline")
    for command, headline in zip(page.locator(".command").all_inner_texts(), shown, strict=True):
        report = folder / command.split()[-1]
        downloaded = report.read_text()
        printed = " ".join(run_shown(command, folder).split())
        own_name = re.search(r'name = "(.*)"', (folder / "board.toml").read_text())[1]
        assert headline.replace("current design", own_name) in printed
        assert figures(downloaded).replace("current design", own_name) == figures(
            report.read_text()
        )
    assert "a mission profile of 1 line, −5/70 °C" in typed_profile(page)
    assert all(url.startswith((address, "blob:")) for url in asked)


def test_the_example_from_drop_to_report(page, address, tmp_path):
    session(page, address, tmp_path, DESIGN, LOG, None)


def test_a_real_board_and_log_from_drop_to_report(real_data, page, address, tmp_path):
    log = real_data / "temperature/nrel_pv_inverter_serf_west.csv"
    session(
        page,
        address,
        tmp_path,
        real_data / "boards/tinyfpga-bx.kicad_pcb",
        log,
        "module_temp_1__781",
    )


def test_a_port_that_is_taken_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port}"):
            serve(port, False, print)
