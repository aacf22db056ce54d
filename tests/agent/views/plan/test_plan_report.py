"""The report to sign: what it must hold, and how it prints."""

import hashlib
import html
import json
import re
import shutil

import pypdfium2
import pytest

from solderlife.cli import board, plan
from solderlife.core.version import __version__
from solderlife.life.plan.demonstration import Goal
from solderlife.views.plan.keys import key_words
from solderlife.views.plan.words import life_words, reliability_words
from support.duty import write_profile
from support.in_process import printed_by
from support.views import layout_faults
from support.workbench import DESIGN, HARSH, LOG, run_shown, text_of

MORE = """
[[part]]
ref = "<i>D1"
package = "D_SMA"
[[part]]
ref = "J1"
package = "USB_C_Receptacle"
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With plan.html, and the JSON that was printed with it."""
    folder = tmp_path_factory.mktemp("report")
    shutil.copy(LOG, folder / "my log.csv")
    write_profile(folder / "use.toml", HARSH, [{"file": "my log.csv", "days_per_year": 30}])
    printed_by(board.command, DESIGN, "--out", "board.toml", cwd=folder)
    path = folder / "board.toml"
    path.write_text(f'notes = ["From a newer format."]\n{path.read_text()}{MORE}')
    flags = "--years", 7, "--reliability", 0.95, "--offset=-2", "--ignore-value", -99
    outputs = "--report", "plan.html", "--json"
    printed = printed_by(
        plan.command, "use.toml", "--board", path.name, *flags, *outputs, cwd=folder
    )
    (folder / "plan.json").write_text(printed)
    return folder


def test_it_holds_every_input_and_every_guess(folder):
    markup = (folder / "plan.html").read_text()
    text = text_of(markup)
    for name in "board.toml", "use.toml", "my log.csv":
        checksum = hashlib.sha256((folder / name).read_bytes()).hexdigest()
        assert re.search(rf"{name}, [\d,]+ bytes SHA-256 {checksum}", text)
    described = json.loads(printed_by(board.command, "board.toml", "--json", cwd=folder))
    for part in described["parts"]:
        guessed = re.search(rf"Every part.*? {part['ref']} .*?Guessed: (.*?)\. ", text)[1]
        assert all(key_words(key) in guessed for key in part["assumed"])
    for words in (
        "From a newer format.",
        "J1: ",
        "is 2 K cooler",
        "Syed",
        "as gull-wing",
        __version__,
    ):
        assert words in text
    assert "<details" not in markup and "<i>D1" not in markup and "<script" not in markup


def test_its_command_gives_its_figures_again(folder):
    [command] = re.findall(
        r"<code>(solderlife plan .*?)</code>", (folder / "plan.html").read_text()
    )
    assert run_shown(html.unescape(command), folder, "--json") == (folder / "plan.json").read_text()


def test_it_prints_with_the_decision_first_and_no_gaps(folder, page):
    page.goto((folder / "plan.html").as_uri())
    page.set_viewport_size({"width": 360, "height": 740})
    assert layout_faults(page) == []
    pages = [each.get_textpage() for each in pypdfium2.PdfDocument(page.pdf(format="A4"))]
    texts = [each.get_text_bounded() for each in pages]
    for words in "Goal", "Likely first failures", "Life used within", "What to do", "1. ":
        assert words in texts[0]
    assert "The evidence" in texts[-1] and "Approved by" in texts[-1]
    # A4 is 842 points high, and the page's number stands below 40.
    assert all(each.get_text_bounded(bottom=45, top=250).strip() for each in pages[:-1])


@pytest.mark.parametrize(
    ("share", "goal", "words"),
    [(0.99926, 0.9, "over 99.9 %"), (0.8999, 0.9, "89 %"), (0.99949, 0.9995, "99.94 %")],
)
def test_a_share_has_few_digits_and_never_reads_as_a_goal_that_it_misses(share, goal, words):
    assert reliability_words(share, Goal.of(10, goal, 0.9, None)) == words


def test_a_life_beyond_the_evidence_has_no_digits():
    lives = [life_words(365.25 * 70, Goal.of(years, 0.9, 0.9, None)) for years in (10, 80)]
    assert lives == ["over 50 years", "70 years"]
