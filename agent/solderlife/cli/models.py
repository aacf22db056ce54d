"""`solderlife models`."""

from typing import Annotated

import typer

from solderlife.cli.shell import JsonFlag, print_json


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME_OR_FOLDER", help="Check and show only this model.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the shipped models, or check a model folder. --json prints the whole cards."""
    from solderlife.life.temperature import DEFAULT_MODEL
    from solderlife.life.temperature.fatigue.chamber import reference
    from solderlife.life.temperature.model_folder import load_model, shipped_models
    from solderlife.views.words import MOST_CYCLES, cycle_words, visible

    models = [load_model(each) for each in ([name] if name else shipped_models())]
    cycles = [1 / reference(model).cycle_damage for model in models]
    if as_json:
        listed = zip(models, cycles, strict=True)
        print_json({"models": [{"card": m.card, "reference_cycles": n} for m, n in listed]})
        return
    width = max(len(visible(model.card.name)) for model in models)
    print(f"  {'model':{width}}  cycles  {'basis':14}  joint")
    for model, life in zip(models, cycles, strict=True):
        card, mark = model.card, "*" if not name and model.card.name == DEFAULT_MODEL else " "
        label, about = visible(card.name), visible(card.description)
        shown = cycle_words(life) if life > MOST_CYCLES else f"{life:6,.0f}"
        print(f"{mark} {label:{width}}  {shown}  {card.basis:14}  {about}")
    print("\ncycles: predicted life in -40/125 C cycles (5 K/min, 30 min dwells), to 63 % failed.")
    if not name:
        print("* the default")
