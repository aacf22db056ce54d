"""The report to sign, for one board and its use, and the report that compares designs."""

import time
from collections.abc import Iterator, Sequence

from solderlife.core.version import __version__
from solderlife.life.plan.advice.redesigns import limiting
from solderlife.life.plan.lifetimes import PartLoad
from solderlife.life.plan.study import Plan
from solderlife.views.html.markup import Content, Html, facts, table, tag
from solderlife.views.html.page import asset, document, masthead
from solderlife.views.parts import refs_words
from solderlife.views.plan import comparison, panels, words
from solderlife.views.plan.advice import checks_section, help_section, next_steps
from solderlife.views.plan.chamber import profiles_section, proof_section
from solderlife.views.plan.evidence import evidence, evidence_notes
from solderlife.views.plan.inputs import board_facts, files_block, use_block
from solderlife.views.plan.panels import block, bullets, note, section_block
from solderlife.views.plan.parts import build_reasons, guesses, placed_parts, wear_reasons
from solderlife.views.plan.sources import Sources
from solderlife.views.plan.use import use_words
from solderlife.views.verdict import title_of
from solderlife.views.words import counted, moment, share_words

#: The first page has room for so many kinds of part.
_FIRST_FAILURES = 5
_SIGNERS = ("Prepared by", "Checked by", "Approved by")


def plan_report(plan: Plan, sources: Sources) -> bytes:
    name = title_of(plan.summary)[0]
    chart = panels.failures_chart([comparison.Compared(name, plan)])
    checks = checks_section(plan)
    return _page(
        name,
        "solder-joint life report",
        panels.verdict_card(plan),
        _first_failures(plan) if plan.board else chart,
        block("What to do", bullets(next_steps(plan), "ol"), classes=".whole.steps"),
        block("What to doubt", bullets([*words.caveats(plan), words.SCOPE])),
        block("Why these parts lead", facts(_reasons(plan))) if plan.board else None,
        section_block(help_section(plan), classes=""),
        section_block(checks) if checks else None,
        chart if plan.board else None,
        section_block(proof_section(plan)),
        section_block(profiles_section(plan), stacks=True),
        files_block(sources),
        use_block(plan),
        block("Inputs: the board", facts(board_facts(plan.board))) if plan.board else None,
        _every_part(plan) if plan.board else None,
        panels.missing_blocks(plan),
        _evidence(plan),
    )


def comparison_report(designs: Sequence[comparison.Compared], sources: Sources) -> bytes:
    first = designs[0].plan
    most = max(load.damage for _, plan in designs for load in plan.lifetimes.loads)
    pictures = (
        block(f"Life used in the goal's years: {name}", panels.wear_picture(plan, most))
        for name, plan in designs
    )
    boards = (
        block(f"Inputs: {name}", facts(board_facts(plan.board)))
        for name, plan in designs
        if plan.board
    )
    verdict = tag(
        "section.verdict.unknown",
        tag("h2", f"{counted(len(designs), 'design')} compared"),
        note(f"The goal: {words.goal_words(first.goal)}. The use: {use_words(first.use)}."),
        tag("p.headline", comparison.headline(designs)),
        panels.comparison_table(designs),
    )
    return _page(
        " and ".join(name for name, _ in designs),
        "comparison of designs",
        verdict,
        panels.failures_chart(designs),
        block("What to doubt", bullets([*comparison.caveats(designs), words.SCOPE])),
        tag("div.pair", pictures),
        files_block(sources),
        use_block(first),
        tag("div.pair", boards),
    )


def _page(title: str, kind: str, *blocks: Content) -> bytes:
    lines = (tag("div", tag("b", who), tag("span", "name, date, signature")) for who in _SIGNERS)
    return document(
        title,
        masthead(kind, f"written {moment(time.time())} UTC by solderlife {__version__}"),
        tag("main.report", *blocks, tag("section.block.signatures", lines)),
        style=asset("plan.css"),
    )


def _first_failures(plan: Plan) -> Html:
    loads = plan.likeliest_first[:_FIRST_FAILURES]
    listed = block("Likely first failures", panels.parts_table(plan, loads), panels.PARTS_NOTE)
    layout = plan.new.state.assembly.layout
    return (
        tag("div.pair.first", panels.picture_block(plan), listed)
        if layout and layout.spots
        else listed
    )


def _reasons(plan: Plan) -> Iterator[tuple[str, str]]:
    assert plan.board
    for load in limiting(plan):
        [placed] = placed_parts(plan.board, load.refs[:1])
        said = *build_reasons(plan.board, placed, load.model.card), *wear_reasons(plan, load)
        yield refs_words([*load.refs]), " ".join(said)


def _every_part(plan: Plan) -> Html:
    def guessed(load: PartLoad) -> Content:
        assert plan.board
        listed = guesses(placed_parts(plan.board, load.refs), load.model.card)
        return tag("small.guessed", f"Guessed: {', '.join(listed)}.") if listed else None

    def all_refs(load: PartLoad) -> Html:
        return tag("b", ", ".join(load.refs))

    listed = panels.parts_table(plan, plan.likeliest_first, all_refs, guessed, stacks=True)
    return block("Every part, and every guess", listed, panels.PARTS_NOTE)


def _evidence(plan: Plan) -> Html:
    rows: list[list[Content]] = [
        [[tag("b", x.title), tag("small", x.words)], f"{x.parts:,}", share_words(x.share), x.bounds]
        for x in evidence(plan)
    ]
    listed = table(["Family", "Parts", "Fails first", "Error"], rows, stacks=True)
    return block("The evidence", listed, note(*evidence_notes(plan)), classes=".last")
