"""ODB++, versions 7 and 8."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    MOST_PARTS,
    MOST_SHAPES,
    MOST_VARIANTS,
    Component,
    Design,
    Footprint,
    Variants,
    box_around,
    check_count,
    describing,
    field_says_unfitted,
    number,
    on_board,
    outline_of,
)
from solderlife.inputs.boards.formats import odb_records as records
from solderlife.inputs.boards.formats.files import Files, decoded
from solderlife.inputs.boards.formats.odb_records import Package, Placed
from solderlife.inputs.boards.joints import joints
from solderlife.inputs.boards.stackup import Layer, read_stackup
from solderlife.inputs.logs.tables.source import naming
from solderlife.life.parts.board import Point, Side

MATRIX = "matrix/matrix"
NEWEST_VERSION = 8
MOST_LAYERS = 1_000
_SIDES: dict[str, Side] = {"comp_+_top": "top", "comp_+_bot": "bottom"}
_CONDUCTORS = ("signal", "power_ground", "mixed")
#: Altium's name for the design without a variant.
_NO_VARIANT = "[No_Variations]"
_THROUGH_HOLE = ("2", "3")
#: Paste is sorted into squares of this side, to find what lies near a pad.
_CELL_MM = 2.0

T = TypeVar("T")


class _Job:
    """Its files by their names in lower case. Any of them may be compressed."""

    def __init__(self, files: Files, root: str) -> None:
        self._files = files
        self.paths = {
            re.sub(r"\.(z|gz)$", "", name[len(root) :].lower()): name
            for name in reversed(files.names)
            if name.startswith(root)
        }
        self.info = records.settings(self.text("misc/info"))
        self._scale = 1.0 if self.info.get("units", "").upper() == "MM" else 25.4

    def text(self, path: str) -> str:
        return decoded(self._files.read(self.paths[path])) if path in self.paths else ""

    def read(self, path: str, reader: Callable[[str, float], T]) -> T:
        with naming(path[-100:]):
            text = self.text(path)
            return reader(text, records.scale_mm(text, self._scale))

    def attributes(self, folder: str) -> tuple[dict[str, str], float]:
        return self.read(f"{folder}/attrlist", lambda text, scale: (records.settings(text), scale))


def read_odb(files: Files, root: str) -> Design:
    """Of a panel's steps, the one with the most parts is the board."""
    job = _Job(files, root)
    step = _board_step(job)
    packages = job.read(f"{step}/eda/data", records.packages)
    matrix = _matrix(job.text(MATRIX))
    components, fitted_in = list[Component](), list[str | None]()
    for layer, side in _SIDES.items():
        placed, scale = job.read(
            f"{step}/layers/{layer}/components", lambda *of: (records.components(*of), of[1])
        )
        components += _components(placed, scale, side, packages, _paste(job, step, matrix, side))
        fitted_in += (each.attributes.get(".comp_variant_list") for each in placed)
    layers = [_layer(job, step, row) for row in matrix if _is_in_stack(row)]
    core, notes = read_stackup(layers)
    if number(job.info.get("odb_version_major") or "0", "ODB_VERSION_MAJOR") > NEWEST_VERSION:
        notes += (
            f"This is ODB++ {job.info['odb_version_major'][:10]}, and was read as version "
            f"{NEWEST_VERSION}. Check the picture of --report.",
        )
    return Design(
        components,
        _thickness_mm(job, step, layers),
        edges=tuple(job.read(f"{step}/profile", records.outlines)),
        core=core,
        notes=notes,
        variants=_variants(job, components, fitted_in),
    )


def _board_step(job: _Job) -> str:
    counts: dict[str, int] = defaultdict(int)
    for path in job.paths:
        if found := re.fullmatch(r"(steps/[^/]+)/layers/comp_\+_(top|bot)/components", path):
            counts[found[1]] += job.text(path).count("\nCMP")
    if not any(counts.values()):
        raise InputError("this ODB++ has no components; export it with the assembly data")
    step = max(counts, key=counts.__getitem__)
    check_count(counts[step], MOST_PARTS, "parts")
    if f"{step}/eda/data" not in job.paths:
        raise InputError(f"it lacks {step[:80]}/eda/data, which holds the packages")
    return step


def _matrix(text: str) -> list[dict[str, str]]:
    """The board's layers from top to bottom, in lower case."""
    check_count(text.count("{"), MOST_LAYERS, "layers")
    rows = [records.settings(each) for each in re.findall(r"layer\s*\{([^{}]*)\}", text.lower())]
    rows = [row for row in rows if row.get("context") == "board" and row.get("name")]
    return sorted(rows, key=lambda row: number(row.get("row"), f"a ROW in {MATRIX}"))


def _is_in_stack(row: dict[str, str]) -> bool:
    return row.get("type") in (*_CONDUCTORS, "dielectric")


def _layer(job: _Job, step: str, row: dict[str, str]) -> Layer:
    attributes, scale = job.attributes(f"{step}/layers/{row['name']}")
    if row["type"] in _CONDUCTORS:
        return Layer("copper", 0.035)  # tools disagree on the unit of .copper_weight
    words = (attributes.get(".material"), row.get("dielectric_name"), row["name"])
    thickness = number(attributes.get(".layer_dielectric") or "0", ".layer_dielectric")
    return Layer(" ".join(filter(None, words)), scale * thickness)


def _thickness_mm(job: _Job, step: str, layers: list[Layer]) -> float | None:
    for attributes, scale in map(job.attributes, ("misc", step)):
        if stated := number(attributes.get(".board_thickness") or "0", ".board_thickness"):
            return round(scale * stated, 4)
    dielectrics = [each.thickness_mm for each in layers if each.material != "copper"]
    if not dielectrics or not all(dielectrics):
        return None
    return round(sum(each.thickness_mm for each in layers), 3)


class _Paste:
    def __init__(self, points: list[Point]) -> None:
        self._cells: dict[tuple[int, int], list[Point]] = defaultdict(list)
        for x, y in points:
            self._cells[int(x // _CELL_MM), int(y // _CELL_MM)].append((x, y))

    def is_near(self, point: Point, reach: float) -> bool:
        """A pad that is too large to search, or lies in a crowd of paste, is taken to have some."""
        if reach > 5 * _CELL_MM:
            return True
        columns, rows = (
            range(int((each - reach) // _CELL_MM), int((each + reach) // _CELL_MM) + 1)
            for each in point
        )
        cells = (self._cells.get((column, row), ()) for column in columns for row in rows)
        return any(
            len(cell) > 200 or any(math.dist(point, each) <= reach for each in cell)
            for cell in cells
        )


def _paste(job: _Job, step: str, matrix: list[dict[str, str]], side: Side) -> _Paste:
    """The top's paste is listed above the first conductor, and the bottom's below the last."""
    points: list[Point] = []
    for row in matrix if side == "top" else matrix[::-1]:
        if row.get("type") in _CONDUCTORS:
            break
        if row.get("type") == "solder_paste" and not points:
            points = job.read(f"{step}/layers/{row['name']}/features", records.feature_points)
    return _Paste(points)


def _components(
    placed: list[Placed], scale: float, side: Side, packages: list[Package], paste: _Paste
) -> list[Component]:
    for each in placed:
        if not 0 <= each.package < len(packages):
            raise InputError(
                f"{each.ref[:40]} has the package {each.package}, which eda/data lacks: "
                "the file is cut off or damaged"
            )
    check_count(sum(len(packages[e.package].pins) for e in placed), MOST_SHAPES, "pads and lines")
    known: dict[object, Footprint] = {}
    components = []
    for each in placed:
        package = packages[each.package]
        pasted = tuple(
            at in each.pins and paste.is_near(each.pins[at], math.hypot(*pin.pad[3:5]) / 2)
            for at, pin in enumerate(package.pins)
        )
        if (key := (each.package, pasted)) not in known:
            known[key] = _footprint(package, pasted)
        components.append(_turned(_component(each, known[key], scale, side), each, package))
    return components


def _component(placed: Placed, footprint: Footprint, scale: float, side: Side) -> Component:
    fields = {name.lower(): text for name, text in placed.properties.items()}
    height = number(placed.attributes.get(".comp_height") or "0", ".comp_height")
    marked = any(field_says_unfitted(*field) for field in fields.items())
    return Component(
        placed.ref,
        fields.get("value") or fields.get("comment") or placed.part,
        footprint,
        *placed.place,
        -placed.degrees,
        side,
        fitted=".no_pop" not in placed.attributes and not marked,
        description=describing([*fields.items(), ("device", placed.part.strip("?"))]),
        height_mm=round(scale * height, 3) or None,
        through_hole=placed.attributes.get(".comp_mount_type") in _THROUGH_HOLE,
    )


def _turned(component: Component, placed: Placed, package: Package) -> Component:
    """Tools mirror the bottom side in different ways. The pins' places show which it was."""
    pins = [
        (package.pins[at].pad, to) for at, to in placed.pins.items() if 0 <= at < len(package.pins)
    ]
    pins = pins[:2] + pins[-1:]

    def error(option: Component) -> float:
        return round(sum(math.dist(on_board(option, (p.x, p.y)), to) for p, to in pins), 2)

    options = (sign * placed.degrees + more for more in (0, 180) for sign in (-1, 1))
    return min((component._replace(rotation=each) for each in options), key=error)


def _footprint(package: Package, pasted: tuple[bool, ...]) -> Footprint:
    """The outline may lie between its pads or around them. Only over balls is it the body."""
    pins = [(pin, paste) for pin, paste in zip(package.pins, pasted, strict=True)]
    pins = [each for each in pins if not each[0].is_bare_hole]
    pins = (
        [each for each in pins if each[0].use == "E"]
        or [each for each in pins if each[0].use != "M"]
        or pins
    )
    points = [point for line in package.outline for point in line]
    bounds = outline_of(box_around(points)) if points else ()
    if not all(pin.pad.width and pin.pad.height for pin, _ in pins):
        return Footprint(package.name, bounds=bounds)
    pads = joints([p.pad for p, paste in pins if paste], [p.pad for p, paste in pins if not paste])
    has_balls = 2 * sum(pad.round for pad in pads) > len(pads)
    return Footprint(package.name, pads, package.outline if has_balls else (), bounds)


def _variants(job: _Job, components: list[Component], fitted_in: list[str | None]) -> Variants:
    """A part lists the variants that fit it. One without a list is in all."""
    lists = {each: set(each.split(":")) for each in set(fitted_in) if each is not None}
    names = set(job.attributes("misc")[0].get(".variant_list", "").split(":"))
    names = names.union(*lists.values()) - {"", _NO_VARIANT}
    check_count(len(names), MOST_VARIANTS, "variants")
    unfitted = [each._replace(fitted=False) for each in components]
    return {
        name: {
            at: unfitted[at]
            for at, listed in enumerate(fitted_in)
            if listed is not None and name not in lists[listed]
        }
        for name in sorted(names)
    }
