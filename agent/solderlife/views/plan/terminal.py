"""A plan as text."""

from rich.console import Console
from rich.text import Text

from solderlife.life.plan.study import Plan
from solderlife.views.plan import words
from solderlife.views.tables import aligned
from solderlife.views.terminal import COLOURS, heading, text_of, wrapped


def print_plan(plan: Plan) -> None:
    console = Console(highlight=False, soft_wrap=True)
    width = min(console.width, 100) if console.is_terminal else 100
    severity, label = words.LABELS[words.outcome(plan)]
    name, goal = heading(plan.summary), words.goal_words(plan)
    lines = [Text.assemble(name, ": ", (label, COLOURS[severity]), f" (the goal: {goal})")]
    lines.append(wrapped("  ", words.headline(plan), width))
    figures = words.figures(plan)
    widest = max(len(figure.label) for figure in figures)
    lines += [wrapped(f"    {f.label:{widest}}  ", f"{f.value} ({f.note})", width) for f in figures]
    lines += [wrapped("  ! ", caveat, width, "yellow") for caveat in words.caveats(plan)]
    for title, sentences, rows in words.sections(plan):
        lines += [Text(), text_of(title, "bold")]
        lines += [wrapped("  ", sentence, width) for sentence in sentences]
        lines += [text_of("    " + "".join(row)) for row in aligned(rows)]
    for line in (*lines, Text()):
        console.print(line)
