import pytest
from msgspec.structs import replace

from solderlife.views.html.report import write_report
from support.assemblies import board_channel, write_board, write_kin
from support.views import DESKTOP, PHONE, cabinet, layout_faults, view_of

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_the_board_is_drawn_from_both_sides_beside_its_ranking(page, tmp_path, size):
    weak, strong = write_kin(tmp_path, 0), write_kin(tmp_path, 9)
    parts = {
        "R1": {"model": weak, "x_mm": 0, "y_mm": 0},
        MARKUP: {"model": strong, "x_mm": 40, "y_mm": 20, "footprint": MARKUP * 9},
        "R3": {"model": weak, "x_mm": 0, "y_mm": 20, "side": "bottom"},
    }
    board = write_board(tmp_path / "board.toml", ["J1"], **parts)
    views = [
        view_of(board_channel(board, name), *cabinet(days))
        for name, days in (("long", 60), ("short", 1))
    ]
    write_report(tmp_path / "report.html", views)
    page.set_viewport_size(size)
    page.goto((tmp_path / "report.html").as_uri())
    assert layout_faults(page) == [] and page.locator("img").count() == 0

    article = page.locator("article", has=page.locator("h2", has_text="long"))
    top, bottom = article.locator(".sides svg").all()
    worst, other = (top.locator(f"rect.part.shade{n}").bounding_box() for n in (5, 1))
    assert worst["x"] < other["x"] and worst["y"] > other["y"]
    below, frame = bottom.locator("rect.part.shade5").bounding_box(), bottom.bounding_box()
    assert below["x"] > frame["x"] + frame["width"] / 2  # turned over
    assert "R1, R3" in article.locator(".ranking tbody tr").first.inner_text()
    assert "Not assessed (1)" in article.inner_text()


def test_a_log_is_titled_with_its_board_and_a_bare_side_is_not_drawn(page, tmp_path):
    board = write_board(tmp_path / "board.toml", R1={"model": "r0603-sac305", "x_mm": 0, "y_mm": 0})
    view = view_of(board_channel(board, "temp_c"), *cabinet(1))
    live = view._replace(summary=replace(view.summary, alarm="ok"))
    for shown, title, heading in (
        (view, "unit", "unit temp_c"),
        (live, "temp_c", "temp_c"),
    ):
        write_report(tmp_path / "report.html", [shown])
        page.goto((tmp_path / "report.html").as_uri())
        assert (page.title(), page.inner_text("h2")) == (f"{title} · solderlife", heading)
    assert page.locator(".sides svg").count() == 1
    assert "no parts on the bottom" in page.inner_text("figure")
