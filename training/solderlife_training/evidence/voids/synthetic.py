"""Generated X-ray images of joints with known voids, for tests and benchmarks."""

from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from solderlife.core.series import Floats
from solderlife.core.whole_file import whole_file
from solderlife_training.evidence.voids import led
from solderlife_training.evidence.voids.population import Population

#: Of the beam, this much passes the thickest solder.
_TRANSMITTED = 0.3


def write_balls(path: Path, seed: int, radius_px: float = 25, noise: float = 3) -> Floats:
    """5 × 8 spherical balls, every other one with a void; gives their void rates in percent."""
    rng = np.random.default_rng(seed)
    steps = np.linspace(-1.5, 1.5, int(3 * radius_px))
    x, y = np.meshgrid(steps, steps)
    radii = rng.uniform(0.2, 0.6, 40) * (np.arange(40) % 2)
    tiles = []
    for radius in radii:
        centre = rng.uniform(0, 0.85 - radius) * np.exp(2j * np.pi * rng.random())
        tiles.append(_chord(x, y, 1) - _chord(x - centre.real, y - centre.imag, radius))
    thickness = np.block([tiles[row : row + 8] for row in range(0, 40, 8)])
    _expose(path, thickness / 2, noise, rng)
    return 100 * radii**2


def write_pad(path: Path, population: Population, seed: int, pixel_mm: float = 0.002) -> None:
    """The LED's flat joint with these voids."""
    x, y = np.meshgrid(
        *(np.arange(-0.1, size + 0.1, pixel_mm) for size in (led.LENGTH_MM, led.WIDTH_MM))
    )
    thickness = led.STANDOFF_MM * ((x > 0) & (x < led.LENGTH_MM) & (y > 0) & (y < led.WIDTH_MM))
    for centre, radius in zip(population.centres_mm, population.radii_mm, strict=True):
        thickness -= _chord(x - centre[0], y - centre[1], radius)
    _expose(path, np.maximum(thickness, 0) / led.STANDOFF_MM, 2, np.random.default_rng(seed))


def _chord(x: Floats, y: Floats, radius: float) -> Floats:
    return np.asarray(2 * np.sqrt(np.maximum(radius**2 - x**2 - y**2, 0)))


def _expose(path: Path, thickness: Floats, noise: float, rng: np.random.Generator) -> None:
    """Beer's law under uneven light, with blur and noise."""
    light = np.linspace(205, 235, thickness.shape[1])
    image = ndimage.gaussian_filter(light * _TRANSMITTED**thickness, 0.8)
    image += rng.normal(0, noise, image.shape)
    with whole_file(path) as draft:
        Image.fromarray(np.clip(image, 0, 255).astype(np.uint8)).save(draft)
