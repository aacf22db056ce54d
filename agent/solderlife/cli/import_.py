"""`solderlife import`: give a live channel its past from a log."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from typing import TYPE_CHECKING, Annotated

import typer

from solderlife.cli.flag_groups import with_options
from solderlife.cli.log_options import LogFile, progress_bar
from solderlife.cli.run import DEFAULT_CONFIG, ConfigFile
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions
from solderlife.views.words import counted, percent, visible

if TYPE_CHECKING:
    from solderlife.service.importing import ImportResult

_MOST_DISAGREEMENT_K = 2.0


@with_options
def command(
    file: LogFile,
    options: LogOptions,
    channel: Annotated[
        str, typer.Option(metavar="NAME", help="The channel that the log belongs to.")
    ],
    config: ConfigFile = DEFAULT_CONFIG,
    since: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="When this board went into service. Default: the last reset."
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would be counted, and store nothing.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Add a channel's past from a log file. The agent may keep running."""
    from solderlife.inputs.logs import open_log
    from solderlife.inputs.logs.times.clock import start_seconds, zone_named
    from solderlife.monitoring.config import load_config
    from solderlife.service.importing import import_log, require_importable
    from solderlife.service.tracking.settings import settings_for, signals_needed

    settings = load_config(config)
    entry = require_importable(settings, channel)
    signals = signals_needed(*settings_for(entry)) if entry.signals else {}
    options = replace(options, ignore_values=list(entry.ignore_values)).with_signals(signals)
    zone = zone_named(options.timezone) if options.timezone else UTC
    since_s = None if since is None else start_seconds(since, zone, "--since")
    with progress_bar() as progress, open_log(file, options, progress=progress) as log:
        if log.elapsed and options.start is None:
            raise InputError(f"{file} has no dates; say when it began with --start")
        outcome = import_log(settings, channel, log, since_s, dry_run=dry_run)
    outcome.notes += log.notes
    if as_json:
        print_json(outcome)
    else:
        print("\n".join(map(visible, [*_lines(outcome, dry_run), "", *outcome.notes])))


def _lines(outcome: "ImportResult", dry_run: bool) -> Iterator[str]:
    name = repr(outcome.channel)
    if outcome.imported:
        done = "Would import" if dry_run else "Imported"
        yield f"{done} {counted(outcome.imported, 'sample')} into {name}."
        if outcome.before or outcome.in_gaps:
            yield (
                f"{outcome.before:,} lie before its first sample, {outcome.in_gaps:,} in its gaps "
                f"and {outcome.after:,} after its last."
            )
        yield f"Life used: from {percent(outcome.damage_before)} to {percent(outcome.damage)}."
    else:
        yield f"Nothing was imported into {name}."
    if outcome.join_error:
        yield (
            "This figure is approximate. One replay of all samples could differ from "
            f"it by about {percent(outcome.join_error)}."
        )
    left_out = {
        "from times that the channel has counted": outcome.overlapping,
        "from an earlier board": outcome.earlier_board,
        **{f"rejected ({why.replace('_', ' ')})": n for why, n in outcome.rejected.items()},
    }
    if any(left_out.values()):
        yield f"Left out: {'; '.join(f'{n:,} {why}' for why, n in left_out.items() if n)}."
    if outcome.unplaced_gaps:
        yield (
            f"Not filled: {counted(outcome.unplaced_gaps, 'shorter gap')}. The "
            "channel no longer knows when they were, so their samples were left out."
        )
    if (outcome.disagreement_k or 0.0) > _MOST_DISAGREEMENT_K:
        yield (
            f"Warning: where they overlap, log and channel differ by {outcome.disagreement_k:.0f} "
            "K. Is it the same sensor? Check --column, --unit and --timezone."
        )
