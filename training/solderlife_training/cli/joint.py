"""`solderlife-train joint`."""

from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife_training.cli.options import DEFAULT_JOINT


def command(
    joint: Annotated[
        str,
        typer.Argument(
            metavar="NAME_OR_TOML", help="The name of a shipped joint, or your own joint file."
        ),
    ] = DEFAULT_JOINT,
    plots: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help=("Write plots here: the mesh, and the creep and hysteresis in -40/125 C cycles."),
        ),
    ] = None,
    life: Annotated[
        bool,
        typer.Option("--life", help="Print the joint's life in -40/125 C cycles, and its error."),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Print a joint file to edit, check your own, or plot one.

    Good ones to start from are r1206-sac305, bga144-sac305, qfn32-sac305 and lqfp48-sac305.
    --json prints the joint with every default filled in.
    """
    from solderlife.life.temperature.fatigue.chamber import chamber_cycles, reference
    from solderlife.life.temperature.model.card import BASES
    from solderlife.views.words import MOST_CYCLES, cycle_words
    from solderlife_training.packages.joint import joint_names, joint_text, load_joint

    described = load_joint(joint)
    result: dict[str, object] = {"joint": described.plain()}
    lines = []
    if plots:
        from solderlife_training.fe.plots import plot_joint

        result["files"] = files = [*map(str, plot_joint(described, *chamber_cycles(2), plots))]
        lines += files
    if life:
        from solderlife_training.surrogate.dataset.twin_creep import TwinCreep

        twin = TwinCreep(described)
        card, cycles = twin.card, 1 / reference(twin).cycle_damage
        result |= {"cycles": cycles, "basis": card.basis, "model_error": card.model_error}
        result["unknowns"] = card.unknowns
        shown = cycle_words(cycles) if cycles > MOST_CYCLES else f"{cycles:,.0f}"
        lines += [
            f"63 % have failed after {shown} cycles of -40/125 C (5 K/min, 30 min dwells).",
            f"This is {BASES[card.basis]}, with an error of {card.model_error:.2g} in ln life.",
            *[f"The largest unknown is {card.largest_unknown}."] * bool(card.largest_unknown),
        ]
    if as_json:
        print_json(result)
    elif lines:
        print(*lines, sep="\n")
    elif joint in joint_names():
        print(joint_text(joint), end="")
    else:
        print(f"{joint} is a valid joint.")
