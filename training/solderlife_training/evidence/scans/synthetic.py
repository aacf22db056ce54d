"""Generated C-scans of a chip whose joints have known lives, for tests and benchmarks."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from solderlife.core.series import Floats
from solderlife.core.whole_file import whole_file
from solderlife_training.evidence.scans.alignment import Pose
from solderlife_training.evidence.scans.images import Pixels
from solderlife_training.evidence.scans.rings import Points


def flip_chip() -> Points:
    """109 joints, in pitches: two rings and three inside them, like the paper's chip."""
    joints = [
        complex(x, y)
        for y in range(13)
        for x in range(18)
        if min(x, y, 17 - x, 12 - y) < 2 and (x, y) not in ((1, 1), (16, 1))
    ]
    return np.array([*joints, 4 + 4j, 6 + 4j, 4 + 8j])


def grid(columns: int, rows: int, stagger: float = 0.0) -> Points:
    return np.array(
        [complex(x + stagger * (y % 2), y) for y in range(rows) for x in range(columns)]
    )


@dataclass(frozen=True)
class Recipe:
    """Drifts are the largest either way; sizes of blur and shift are in joint diameters."""

    layout: Points = field(default_factory=flip_chip)
    cycles: tuple[int, ...] = tuple(range(0, 321, 8))
    #: 140 µm at 3 µm a pixel.
    diameter_px: float = 47.0
    pitch: float = 1.6
    #: The Weibull scale at the chip's corners and at its centre.
    scales: tuple[float, float] = (65.0, 115.0)
    shape: float = 1.27
    #: Grey levels of the surroundings, the chip, the ring, and a healthy and a failed centre.
    levels: tuple[float, float, float, float, float] = (25, 130, 35, 80, 195)
    #: The ring is a smooth trough, or a flat band with sharp sides.
    soft_ring: bool = True
    #: Damage crosses the joint as a crack front, or brightens all of it evenly.
    front: bool = False
    noise: float = 8.0
    salt: float = 0.01
    gain: float = 0.2
    offset: float = 10.0
    defocus: float = 0.05
    shift: float = 0.6
    angle_deg: float = 5.0
    inverted: bool = False
    bits: int = 8
    name: str = "cycle_{:04d}.png"


@dataclass(frozen=True)
class Truth:
    joints: Points
    scales: Floats
    shapes: Floats
    poses: list[Pose]


def write_scans(folder: Path, recipe: Recipe, seed: int) -> Truth:
    rng = np.random.default_rng(seed)
    joints = (recipe.layout - recipe.layout.mean()) * recipe.pitch * recipe.diameter_px
    outward = np.abs(joints) / max(np.abs(joints).max(), 1)
    scales = np.interp(outward, [0, 1], recipe.scales[::-1]) * rng.lognormal(0, 0.08, len(joints))
    shapes = recipe.shape * rng.lognormal(0, 0.04, len(joints))
    looks = rng.normal(size=(len(joints), 5))
    half = complex(np.abs(joints.real).max(), np.abs(joints.imag).max())
    half += 1.2 * recipe.diameter_px * (1 + 1j)
    margin = np.sin(np.radians(recipe.angle_deg)) * abs(half) + recipe.shift * recipe.diameter_px
    width, height = int(2 * (half.real + margin)), int(2 * (half.imag + margin))
    folder.mkdir(parents=True, exist_ok=True)
    poses = []
    for cycle in recipe.cycles:
        shift = complex(*rng.uniform(-1, 1, 2)) * recipe.shift * recipe.diameter_px
        turn = np.exp(1j * np.radians(rng.uniform(-1, 1) * recipe.angle_deg))
        poses.append(Pose(complex(turn), complex(width, height) / 2 + shift))
        scene = _chip(recipe, poses[-1], half, width, height)
        damage = -np.expm1(-((cycle / scales) ** shapes))
        for joint, share, look in zip(joints, damage, looks, strict=True):
            _draw_joint(scene, recipe, poses[-1], joint, share, look)
        with whole_file(folder / recipe.name.format(cycle)) as draft:
            _record(scene, recipe, rng).save(draft, compress_level=1)
    return Truth(joints, scales, shapes, poses)


def _chip(recipe: Recipe, pose: Pose, half: complex, width: int, height: int) -> Pixels:
    across = ((np.arange(width) - pose.shift) / pose.turn).astype(np.complex64)
    down = (1j * np.arange(height)[:, None] / pose.turn).astype(np.complex64)
    x, y = across.real + down.real, across.imag + down.imag
    texture = 3 * np.sin(x * (1.3 / recipe.diameter_px)) * np.cos(y * (0.9 / recipe.diameter_px))
    on_chip = (np.abs(x) < half.real) & (np.abs(y) < half.imag)
    return np.where(on_chip, recipe.levels[1] + texture, recipe.levels[0]).astype(np.float32)


def _draw_joint(
    scene: Pixels, recipe: Recipe, pose: Pose, joint: complex, damage: float, look: Floats
) -> None:
    """`look` holds the joint's own size, ovality, two levels and crack direction."""
    centre = pose.turn * joint + pose.shift
    radius = recipe.diameter_px / 2 * (1 + 0.02 * look[0])
    rows, columns = (
        np.arange(int(middle - 1.4 * radius), int(middle + 1.4 * radius) + 2)
        for middle in (centre.imag, centre.real)
    )
    local = (columns + 1j * rows[:, None] - centre) / (pose.turn * radius) * np.exp(2j * look[4])
    distance = np.abs(local + 0.02 * look[1] * local.conj())
    _, _, ring, healthy, failed = recipe.levels
    healthy, failed = healthy + 3 * look[2], failed + 5 * look[3]
    cracked = np.full(local.shape, damage)
    if recipe.front:
        # The share of a disc on one side of a chord.
        chord = np.clip(local.real / 0.7, -1, 1)
        behind = 1 - (np.arccos(chord) - chord * np.sqrt(1 - chord**2)) / np.pi
        cracked = np.clip((1.05 * damage - behind) / 0.05, 0, 1)
    width = 0.06 if recipe.soft_ring else 0.5 / radius
    inner, outer = (0.5 - 0.5 * np.tanh((distance - at) / (1.5 * width)) for at in (0.7, 1.0))
    patch = scene[np.ix_(rows, columns)]
    centre_level = healthy + (failed - healthy) * cracked
    scene[np.ix_(rows, columns)] = patch + outer * (ring - patch) + inner * (centre_level - ring)


def _record(scene: Pixels, recipe: Recipe, rng: np.random.Generator) -> Image.Image:
    """What the microscope makes of the scene."""
    image = ndimage.gaussian_filter(scene, rng.uniform(0, recipe.defocus) * recipe.diameter_px)
    image = image * (1 + rng.uniform(-1, 1) * recipe.gain) + rng.uniform(-1, 1) * recipe.offset
    image += recipe.noise * rng.standard_normal(image.shape, dtype=np.float32)
    specks = rng.integers(image.size, size=int(recipe.salt * image.size))
    image.flat[specks] = 255 * rng.integers(2, size=len(specks))
    image = np.clip(255 - image if recipe.inverted else image, 0, 255) * (2**recipe.bits - 1) / 255
    return Image.fromarray(np.rint(image).astype(np.uint8 if recipe.bits == 8 else np.uint16))
