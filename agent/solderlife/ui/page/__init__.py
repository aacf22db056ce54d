"""The page, drawn on the server in regions. Its script swaps in those that have changed."""

from pathlib import Path

from solderlife.core.version import __version__
from solderlife.life.plan.study import Plan
from solderlife.ui.page import answer, inputs, variants
from solderlife.ui.page.part import part_panel
from solderlife.ui.uploads import LARGEST_BYTES
from solderlife.ui.workbench import Work
from solderlife.views.html.markup import Content, Html, join, tag
from solderlife.views.html.page import POLICY as REPORT_POLICY
from solderlife.views.html.page import asset, document, masthead

POLICY = f"{REPORT_POLICY}; script-src 'self'; connect-src 'self'; form-action 'none'"
SCRIPT = Path(__file__).with_name("page.js")


def regions(work: Work, plan: Plan | None, ref: str) -> dict[str, Html]:
    """`plan` is None until it is ready, and `ref` is the part that was clicked."""
    current, assessed = work.current, plan or work.assessment
    found: dict[str, Content] = {
        "design": inputs.design_card(work),
        "use": inputs.use_card(work),
        "goal": inputs.goal_card(work),
        "profile": inputs.profile_card(work),
        "verdict": answer.verdict(work, assessed),
        "picture": current and answer.picture(current),
        "ranking": current and answer.ranking(current),
        "part": current and part_panel(current, ref),
        "advice": answer.advice(plan) if assessed else None,
        "variants": current and variants.variants_block(work),
        "doubts": current and answer.doubts(current, assessed),
        "downloads": current and variants.downloads_block(work),
    }
    return {name: join(content) for name, content in found.items()}


def whole_page(drawn: dict[str, Html]) -> bytes:
    def region(*names: str) -> list[Html]:
        return [tag("div.region", drawn[name], id=name) for name in names]

    busy = tag("div", tag("span"), tag("progress"), id="busy", role="status", hidden="")
    return document(
        "workbench",
        masthead("workbench", f"version {__version__}; your files stay on this computer"),
        tag("noscript", tag("p.banner.critical", "This page needs JavaScript.")),
        tag(
            "main.bench",
            tag("div.inputs", region("design", "use", "goal")),
            region("profile", "verdict"),
            tag("div.pair.board", tag("div.column", region("picture", "ranking")), region("part")),
            region("advice", "variants", "doubts", "downloads"),
            data_largest_bytes=LARGEST_BYTES,
        ),
        busy,
        tag("p", id="result", role="status", hidden=""),
        tag("script", src="page.js"),
        policy=POLICY,
        style=[asset("plan.css"), Html(SCRIPT.with_name("page.css").read_text("utf-8"))],
    )
