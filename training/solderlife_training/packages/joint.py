"""The joint file: a part of any family, its alloy, its board and its materials."""

import re
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta

from solderlife.core.errors import InputError
from solderlife.core.toml_file import convert, parse_toml, toml_text
from solderlife.life.parts import Part
from solderlife.life.parts.materials import BoardPlate, JointTable, Material, Materials, plate_of
from solderlife.life.parts.mounting import Mounting
from solderlife_training.packages import joint_format_1
from solderlife_training.packages.alloys import ALLOYS, Alloy
from solderlife_training.packages.blocks import Geometry
from solderlife_training.packages.families import FAMILY_FILES

FORMAT_VERSION = 2
MAX_FILE_BYTES = 100_000
_SHIPPED = Path(__file__).parent / "joints"

_Name = Annotated[
    str,
    Meta(
        pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}\Z",
        description="up to 64 letters, digits, dots, dashes and underscores",
    ),
]
_Line = Annotated[
    str,
    Meta(
        pattern=r"^[^\x00-\x1f\x7f]*\Z",
        max_length=200,
        description="one line of up to 200 characters",
    ),
]


class Joint(JointTable, frozen=True, kw_only=True):
    format_version: int = FORMAT_VERSION
    name: _Name
    description: _Line = ""
    alloy: str | Alloy = "sac305"
    part: Part
    board: BoardPlate = BoardPlate()
    materials: Materials = Materials()

    def __post_init__(self) -> None:
        if isinstance(self.alloy, str) and self.alloy not in ALLOYS:
            raise ValueError(f"`alloy` {self.alloy!r} is not one of {', '.join(ALLOYS)}")
        if isinstance(self.alloy, Alloy):
            stress_mpa = self.alloy.steady_stress_mpa(1e-5, 25)
            if not 1 <= stress_mpa <= 1000:
                raise ValueError(
                    f"`alloy.creep` makes the solder flow at {stress_mpa:.3g} MPa (25 °C, 1e-5/s), "
                    "outside 1 to 1000 MPa; its constants must be in MPa, seconds and kelvin"
                )

    @property
    def solder(self) -> Alloy:
        """The alloy as the twin has it: in a flat joint, it expands as the terminal does.

        The local mismatch of solder and terminal is in balance within the thin layer, and a crack
        relieves it. It can start a crack at an edge, but cannot drive one through the joint.
        """
        alloy = ALLOYS[self.alloy] if isinstance(self.alloy, str) else self.alloy
        if self.part.terminal is None:
            return alloy
        terminal = self.solids()[self.part.terminal]
        return msgspec.structs.replace(alloy, cte_ppm_per_k=terminal.cte_ppm_per_k)

    def geometry(self) -> Geometry:
        return FAMILY_FILES[self.part.family].geometry(self.part, self.board)

    def solids(self) -> dict[str, Material]:
        """Every material but the solder, by the name that a geometry gives it."""
        return self.materials.by_name() | {"board": self.board}

    def plain(self) -> dict[str, Any]:
        """As JSON holds it, with every default written out."""
        document: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self))
        return document


def joint_of(name: str, part: Part, mounting: Mounting) -> Joint:
    """A board's part, with every material at its default."""
    return Joint(name=name, alloy=mounting.alloy, part=part, board=plate_of(mounting))


def joint_names() -> list[str]:
    """The shipped joints."""
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def joint_text(name: str) -> str:
    """A shipped joint's commented TOML, to copy and edit."""
    if name not in joint_names():
        raise InputError(f"No shipped joint is named {name!r}. Try {', '.join(joint_names())}.")
    return (_SHIPPED / f"{name}.toml").read_text(encoding="utf-8")


def load_joint(name_or_toml: str | Path) -> Joint:
    """A shipped joint by name, or the joint in a TOML file."""
    source = str(name_or_toml)
    text = joint_text(source) if source in joint_names() else _read(Path(source))
    try:
        return as_joint(parse_toml(text))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def as_joint(document: dict[str, Any]) -> Joint:
    """The joint in a file, a card or a dataset, of either format."""
    version = document.get("format_version", FORMAT_VERSION if "part" in document else 1)
    if version not in (1, FORMAT_VERSION):
        raise InputError(
            f"`format_version` is {version!r}, "
            f"and this solderlife reads versions 1 and {FORMAT_VERSION}"
        )
    document = joint_format_1.upgraded(document) if version == 1 else dict(document)
    if isinstance(given := document.get("materials"), dict):
        usual = msgspec.to_builtins(Materials())
        document["materials"] = {
            name: usual.get(name, {}) | keys if isinstance(keys, dict) else keys
            for name, keys in given.items()
        }
    return convert(document, Joint)


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        shipped = ", ".join(joint_names())
        raise InputError(f"{path} is neither a file nor a shipped joint ({shipped}).") from None
    except OSError as error:
        raise InputError(f"Cannot read the joint file {path}: {error.strerror}.") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"{path} is over {MAX_FILE_BYTES:,} bytes, too long for a joint file.")
    return re.sub(r"\r+\n?", "\n", toml_text(raw, legacy_encoding="cp1252"))
