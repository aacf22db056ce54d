"""The keys of board.toml in plain words."""

from solderlife.life.temperature.model.card import STAND_IN

#: A key that is not listed reads well without its unit and its underscores.
_WORDS = {
    "body_mm": "length and width", "die_mm": "die size", "top_die_mm": "upper die's size",
    "standoff_mm": "solder thickness", "ball_mm": "ball diameter", "pad_mm": "pad diameter",
    "land_mm": "land size", "foot_mm": "foot length", "tab_mm": "tab size",
    "substrate_mm": "substrate thickness", "termination_mm": "terminal length",
    "toe_mm": "land beyond the end", "inset_mm": "inset of the pads", "lead": "lead metal",
    "rows": "pins in each row", "leads": "form of the leads", "tab": "place of the tab",
    "cte_ppm_per_k": "expansion", "modulus_gpa": "modulus", "offset_k": "offset",
    "board": "expansion", "mould": "expansion of the plastic", STAND_IN: "true construction",
    "dielectric": "dielectric under the pads", "rise_k": "rise", "time_constant_s": "time constant",
}  # fmt: skip
_UNITS = {"_mm": "mm", "_ppm_per_k": "ppm/K", "_gpa": "GPa", "_k": "K", "_s": "s"}


def key_words(key: str) -> str:
    return _WORDS.get(key) or key.removesuffix("_mm").replace("_", " ")


def unit_of(key: str) -> str:
    return next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")


def value_words(key: str, value: object) -> str:
    """Such as "2 × 1.25 mm"."""
    if value in (None, (), (0, 0)):
        return "none"
    if key == "ball_map":
        return "a map"
    values = value if isinstance(value, tuple | list) else [value]
    each = (f"{x:.3g}" if isinstance(x, float) else str(x) for x in values)
    return f"{(' and ' if key == 'rows' else ' × ').join(each)} {unit_of(key)}".rstrip()
