"""Judges a model on whole profiles that it has never seen."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats, standing
from solderlife.inputs.logs import LogOptions, open_log
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import write_model
from solderlife_training.fe.twin import Twin
from solderlife_training.packages.joint import as_joint
from solderlife_training.surrogate.dataset import folder as files
from solderlife_training.surrogate.dataset.history import History, label
from solderlife_training.surrogate.network import scores
from solderlife_training.surrogate.network.scores import Comparison

CHAMBER = "chamber -40/125 C"
CHAMBER_CYCLES = 20


class Evaluation(NamedTuple):
    """`named` has the chamber cycle and the logs; `generated` a dataset's test profiles."""

    named: list[Comparison]
    generated: list[Comparison]

    def figures(self) -> dict[str, Any]:
        figures: dict[str, Any] = {"profiles": [comparison.row() for comparison in self.named]}
        if self.generated:
            figures["generated_test"] = scores.overview(self.generated)
        return figures

    def plot(self, folder: Path) -> list[Path]:
        from solderlife_training.surrogate.network.plots import plot_comparisons, plot_errors

        folder.mkdir(parents=True, exist_ok=True)
        paths = [folder / "profiles.png"]
        plot_comparisons(self.named, paths[0])
        if self.generated:
            paths += [folder / "generated.png", folder / "generated-worst.png"]
            plot_errors(self.generated, paths[1])
            plot_comparisons(
                sorted(self.generated, key=lambda c: -abs(c.creep_error))[:4], paths[2]
            )
        return paths

    def save(self, model: Model, folder: Path) -> None:
        """Put the figures in the model's card."""
        figures = self.figures()
        figures["profiles"] = {row.pop("profile"): row for row in figures["profiles"]}
        card = msgspec.structs.replace(model.card, accuracy=model.card.accuracy | figures)
        write_model(folder, card, model.onnx)


def evaluate(
    model: Model,
    dataset: Path | None = None,
    logs: Sequence[str] = (),
    options: LogOptions | None = None,
    gates_k: Sequence[float] = (1.0,),
) -> Evaluation:
    twin = twin_of(model)
    generated = scores.compare_long(model, _test_part(model, dataset)) if dataset else []
    paths = {CHAMBER: chamber_cycles(CHAMBER_CYCLES)}
    for log in logs:
        paths |= screened(log, options or LogOptions(), model)
    named = [
        scores.compare(model, through_twin(twin, f"{name}, gate {gate_k:g} K", *path, gate_k))
        for name, path in paths.items()
        for gate_k in gates_k
    ]
    return Evaluation(named, generated)


def twin_of(model: Model) -> Twin:
    if model.card.joint is None:
        raise InputError(
            f"model {model.card.name} was fitted to imported results, so there is no twin to "
            "compare it with; its card has the accuracy on the histories that were held out"
        )
    try:
        joint = as_joint(model.card.joint)
    except InputError as error:
        raise InputError(f"the joint in the card of {model.card.name} is wrong: {error}") from None
    return Twin(joint)


def through_twin(twin: Twin, name: str, times: Floats, path_c: Floats, gate_k: float) -> History:
    twin.reset()
    return label(name, times, path_c, gate_k, twin.advance)


def screened(log: str, options: LogOptions, model: Model) -> dict[str, tuple[Floats, Floats]]:
    """Each series of a log, as far as the agent accepts it."""
    channels: dict[str, TemperatureChannel] = {}
    traces: dict[str, list[tuple[Floats, ...]]] = {}
    for name, times, values in open_log(log, options):
        if name not in channels:
            channels[name] = TemperatureChannel(name, model)
        traces.setdefault(name, []).append(channels[name].feed(times, values))
    paths = {}
    for name, channel in channels.items():
        times, path_c, *_ = map(np.concatenate, zip(*traces[name], channel.finish(), strict=True))
        if len(times) > 1:
            paths[Path(log).name + (f": {name}" if len(channels) > 1 else "")] = standing(
                times, path_c
            )
    if not paths:
        raise InputError(f"{log}: fewer than two usable readings")
    return paths


def _test_part(model: Model, dataset: Path) -> list[History]:
    if files.read_manifest(dataset).joint != model.card.joint:
        raise InputError(f"{dataset} was made for another joint than model {model.card.name}")
    return files.read_parts(dataset)["test"]
