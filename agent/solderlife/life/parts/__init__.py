"""Parts as a datasheet describes them: one file a family, each with its defaults and refusals."""

from solderlife.life.parts.bga import Bga
from solderlife.life.parts.chip import Chip
from solderlife.life.parts.gull_wing import GullWing
from solderlife.life.parts.leadless import Leadless
from solderlife.life.parts.qfn import Qfn

Part = Chip | Bga | Qfn | GullWing | Leadless

FAMILIES: dict[str, type[Part]] = {
    "chip": Chip,
    "bga": Bga,
    "qfn": Qfn,
    "gull-wing": GullWing,
    "leadless": Leadless,
}

__all__ = ["FAMILIES", "Bga", "Chip", "GullWing", "Leadless", "Part", "Qfn"]
