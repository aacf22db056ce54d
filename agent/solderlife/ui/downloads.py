"""What the user takes away, and the commands that give the same."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from solderlife.ui.designs import FILE_NAME
from solderlife.ui.uses import LoadedUse
from solderlife.ui.workbench import Variant, Work, Workbench
from solderlife.views.plan.report import comparison_report, plan_report
from solderlife.views.plan.sources import (
    InputFile,
    Sources,
    command_line,
    goal_flags,
    option_flags,
)

REPORT, COMPARISON = "report.html", "comparison.html"


def download(bench: Workbench, name: str) -> bytes | None:
    work = bench.work
    for variant in (work.current, *work.kept):
        if variant and name == variant.file_name:
            return variant.text().encode()
    if not (use := work.use):
        return None
    if name == use.files.main.name and use.files.is_made_here:
        return use.files.main.path.read_bytes()
    if name == REPORT and work.current:
        files = [*_files([work.current]), *use.checksums]
        return plan_report(bench.plan(work), Sources(files, plan_command(work, use)))
    if name == COMPARISON and len(work.compared) > 1:
        files = [*_files(work.variants), *use.checksums]
        return comparison_report(work.compared, Sources(files, compare_command(work, use)))
    return None


def plan_command(work: Work, use: LoadedUse) -> str:
    settings = replace(use.settings, board=Path(FILE_NAME))
    flags = *goal_flags(work.goal, work.cycle), *option_flags(settings, use.options)
    return command_line("plan", [use.files.main.name], *flags)


def compare_command(work: Work, use: LoadedUse) -> str:
    files = [use.files.main.name, *(each.file_name for each in work.variants)]
    flags = *goal_flags(work.goal, work.cycle), *option_flags(use.settings, use.options)
    return command_line("compare", files, *flags)


def _files(variants: list[Variant]) -> Iterator[InputFile]:
    yield from dict.fromkeys(file for each in variants for file in each.design.origin)
    yield from (InputFile.of_text("Board", each.file_name, each.text()) for each in variants)
