"""The smallest part of each family that is still like the others."""

import tomllib

from solderlife_training.packages.joint import as_joint

_PARTS = {
    "chip": "body_mm = [0.6, 0.3]",
    "bga": 'body_mm = [2, 2]\npins = 16\npitch_mm = 0.5\nsubstrate = "ceramic"',
    "qfn": "body_mm = [2, 2]\npins = 8\npitch_mm = 0.5\nrows = [2, 2]",
    "gull-wing": 'body_mm = [3, 3]\npins = 8\npitch_mm = 0.8\nrows = [2, 2]\nlead = "alloy-42"',
    "leadless": 'body_mm = [1.2, 0.8]\npins = 3\nmaterial = "aln"',
    "power": "body_mm = [2.2, 2.2]\npins = 2",
}
TEXTS = {
    family: f'name = "small"\n[board]\nthickness_mm = 0.8\n[part]\nfamily = "{family}"\n{keys}\n'
    for family, keys in _PARTS.items()
}
SMALL = {family: as_joint(tomllib.loads(text)) for family, text in TEXTS.items()}
