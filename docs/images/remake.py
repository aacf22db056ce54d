"""Remakes report.png, plan.png and ui.png from docs/examples: python docs/images/remake.py"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))

from support.service import PROGRAM  # noqa: E402
from support.views import chromium  # noqa: E402

WIDTH = 1100

EXAMPLES = HERE.parent / "examples"


def save(page, last, name):
    """The page down to the end of the element `last`."""
    end = page.locator(last).first.bounding_box()
    top = {"x": 0, "y": 0, "width": WIDTH, "height": end["y"] + end["height"] + 12}
    picture = Image.open(io.BytesIO(page.screenshot(clip=top, full_page=True))).convert("RGB")
    picture.quantize(256, dither=Image.Dither.NONE).save(HERE / name, optimize=True)


with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    report = Path(folder) / "report.html"
    replay = [PROGRAM, "replay", "log.csv", "--board", "inverter.kicad_pcb", "--report", report]
    subprocess.run(replay, cwd=EXAMPLES, check=True)
    page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.5)
    page.set_default_timeout(120_000)
    page.goto(report.as_uri())
    save(page, ".panel", "report.png")

    plan = [PROGRAM, "plan", "profiles/car.toml", "--board", "drive.kicad_pcb", "--years", "10"]
    subprocess.run([*plan, "--report", report], cwd=EXAMPLES, check=True)
    page.goto(report.as_uri())
    save(page, ".pair", "plan.png")

    command = [PROGRAM, "ui", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as ui:
        try:
            page.goto(ui.stdout.readline().split()[-1])
            page.set_input_files("#design [name=file]", EXAMPLES / "inverter.kicad_pcb")
            page.click("#fold-profile summary")
            page.click("button[value=car]")
            page.wait_for_selector(".helps")
            page.reload()
            save(page, ".pair.board", "ui.png")
        finally:
            ui.terminate()
