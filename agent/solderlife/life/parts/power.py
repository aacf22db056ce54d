"""Power parts with a tab, and leads or lands on one side: DPAK, SOT-223, SO-8FL and their kin."""

import math
import re
from typing import Annotated, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from solderlife.core.series import Floats
from solderlife.life.parts import sizes
from solderlife.life.parts.elastic import layouts
from solderlife.life.parts.elastic.layouts import Layout, box
from solderlife.life.parts.footprints import PartKeys
from solderlife.life.parts.footprints.bodies import stated_sizes
from solderlife.life.parts.footprints.components import words
from solderlife.life.parts.footprints.names import Clues
from solderlife.life.parts.footprints.tabs import Tabbed, tabbed
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.outline import Outline, Quantity, flag, mismatch
from solderlife.life.parts.sizes import LandSize, Length, SizeOrNone, Standoff, require

Leads = Literal["gull-wing", "flat"]
Tab = Literal["underside", "lead"]


class Standard(NamedTuple):
    """The nominal sizes of a standard package, in mm."""

    body: tuple[float, float, float]
    pins: int
    pitch: float
    leads: Leads
    tab: Tab
    #: The tab's soldered length and width, and its thickness.
    tab_size: tuple[float, float, float]
    #: A lead's reach beyond the body, its soldered length, its width and its thickness.
    lead: tuple[float, float, float, float]


STANDARDS = {
    "DPAK": Standard(
        (6.1, 6.6, 2.3), 2, 4.57, "gull-wing", "underside", (5.3, 5.2, 0.5), (2.9, 1.5, 0.76, 0.5)
    ),
    "D2PAK": Standard(
        (9.2, 10.1, 4.5), 2, 5.08, "gull-wing", "underside", (7.5, 8.0, 1.27), (4.8, 2.4, 0.8, 0.5)
    ),
    "D3PAK": Standard(
        (13.9, 16.0, 5.0),
        2,
        10.9,
        "gull-wing",
        "underside",
        (12.0, 13.4, 1.5),
        (3.8, 2.0, 1.3, 0.55),
    ),
    "LFPAK56": Standard(
        (4.0, 4.9, 1.1), 4, 1.27, "gull-wing", "underside", (3.4, 4.1, 0.25), (1.1, 0.6, 0.42, 0.22)
    ),
    "SOT-223": Standard(
        (3.5, 6.5, 1.6), 3, 2.3, "gull-wing", "lead", (0.9, 3.0, 0.28), (1.75, 0.9, 0.7, 0.28)
    ),
    "SOT-89": Standard(
        (2.9, 4.5, 1.5), 2, 3.0, "flat", "underside", (1.8, 1.7, 0.4), (0, 0.8, 0.45, 0.4)
    ),
    "PQFN 3.3": Standard(
        (3.3, 3.3, 0.9), 4, 0.65, "flat", "underside", (2.2, 2.4, 0.2), (0, 0.4, 0.32, 0.2)
    ),
    "SO-8FL": Standard(
        (5.9, 5.0, 1.0), 4, 1.27, "flat", "underside", (4.2, 4.0, 0.25), (0, 0.6, 0.42, 0.25)
    ),
    "TO-277": Standard(
        (6.1, 4.3, 1.1), 2, 2.1, "flat", "underside", (4.4, 3.3, 0.3), (0, 0.9, 1.1, 0.3)
    ),
    "PQFN 8": Standard(
        (8.0, 8.0, 0.9), 4, 2.0, "flat", "underside", (5.0, 7.0, 0.2), (0, 0.7, 1.0, 0.2)
    ),
    "TOLL": Standard(
        (10.4, 9.9, 2.3), 8, 1.2, "flat", "underside", (7.4, 8.4, 0.5), (0, 1.2, 0.8, 0.5)
    ),
}
#: The names under which makers sell each, or one much like it. The first that is found counts.
_NAMES = {
    "D3PAK": words(r"D3-?PAK|TO-?268"),
    "D2PAK": words(
        r"(D2|D²|DD|H2)-?PAK|TO-?(263|279)|SOT-?(404|426|427)(?!\d)|LFPAK-?88|SOT-?1235|TOL[GT]$"
    ),
    "DPAK": words(r"D-?PAK|TO-?252|SOT-?428(?!\d)|SC-?63(?!\d)|ATPAK"),
    "SOT-223": words(r"SOT-?(223|230P700X)|TO-?261|SC-?73(?!\d)|SM-?8$"),
    "SOT-89": words(r"SOT-?89(?!\d)|TO-?243|SC-?62(?!\d)"),
    "TOLL": words(r"TOLL$|HSOF|H-?PSOF|MO-?299"),
    "TO-277": words(r"TO-?277|POWERDI-?5(?!\d)|SMPC$|CFP-?15|SOT-?1289"),
    "PQFN 8": words(r"(PQFN|THINPAK|POWER[-_ ]?(PAK|FLAT))\S*8X8"),
    "PQFN 3.3": words(
        r"LFPAK-?33|SOT-?1210|POWERDI-?3333|POWER[-_ ]?PAK\S*1212|TSDSON|POWER-?33|[UΜ]8FL"
    ),
    "LFPAK56": words(r"LFPAK|SOT-?(669|1023|1205)(?!\d)|POWER[-_ ]?PAK\S*SO-?8L"),
    "SO-8FL": words(
        r"SO-?8[-_]?FL|POWER[-_ ]?(PAK|FLAT|56)|POWERDI-?5060|TDSON|SUPERSO|PQFN|NEXFET|DIRECTFET"
    ),
}
#: Gull-wing leads leave the body at this share of its height.
_SHOULDER_SHARE = 0.45
#: The die's share of each side of the metal that it sits on.
_DIE_SHARE = 0.6
_MOST_NAMED_PINS, _SMALLEST_MM = 12, 2.0
#: Gull-wing leads leave a wider gap to the tab's pad than this share of the footprint's length.
_WIDEST_FLAT_GAP = 0.15
#: How far the pads of such a part reach beyond its body and leads, both ends together.
_TOES_MM = 1.8
#: The share of its length by which a footprint without a name may differ from a standard one.
_MOST_MISS = 0.28
#: The least mould between the tab and the lands.
_GAP_MM = 0.15


class Power(Outline, frozen=True, kw_only=True, tag="power"):
    """The length runs from the tab's end to the side with the leads. `pins` leaves out the tab.

    What is left out comes from the standard package nearest in size, scaled to the body.
    """

    pins: Annotated[int, Meta(ge=1, le=40)]
    pitch_mm: Length = 0.0
    leads: Leads | None = None
    #: The tab lies in the body's underside, or is one wide lead, as that of a SOT-223 is.
    tab: Tab | None = None
    #: Its soldered length and width.
    tab_mm: LandSize = ()
    tab_thickness_mm: Length = 0.0
    #: From the body's side to the tip of a gull-wing lead.
    lead_length_mm: Annotated[float, Meta(ge=0, le=20)] = 0.0
    #: The soldered length of a lead or land.
    foot_mm: Length = 0.0
    lead_width_mm: Length = 0.0
    lead_thickness_mm: Length = 0.0
    die_mm: SizeOrNone = ()
    standoff_mm: Standoff = 0.05

    def __post_init__(self) -> None:
        usual = self._nearest_standard()
        along, across = (a / b for a, b in zip(self.body_mm[:2], usual.body, strict=False))
        self.default_size("body_mm", 0, 0, usual.body[2] * math.sqrt(min(along, across)))
        self.default(leads=usual.leads, tab=usual.tab)
        self._complete_leads(usual, along, across)
        length, width, height = self.body_mm
        room_mm = length - (self.foot_mm + _GAP_MM if self.flat else 0)
        soldered_mm = min(along * usual.tab_size[0], room_mm) if self.seated else self.foot_mm
        self.default(tab_mm=(soldered_mm, across * usual.tab_size[1]))
        thickness_mm = min(usual.tab_size[2], 0.3 * height)
        self.default(tab_thickness_mm=thickness_mm if self.seated else self.lead_thickness_mm)
        sizes.require_inside("tab_mm", self.tab_mm, (room_mm + 1e-4, width), "the body")
        above_mm = height - self.seat_mm - sizes.DIE_ATTACH_MM - sizes.LEAST_COVER_MM
        require(above_mm > 0, "the body's height leaves no room for a die above the tab")
        plan_mm = (_DIE_SHARE * side for side in self.paddle_mm)
        self.default_size("die_mm", *plan_mm, min(0.2, 0.6 * above_mm))
        sizes.require_inside("die_mm", self.die_mm, (*self.paddle_mm, above_mm), "the tab")

    def _nearest_standard(self) -> Standard:
        require(
            (self.leads, self.tab) != ("flat", "lead"),
            'a `tab` of "lead" needs "gull-wing" `leads`',
        )

        def distance(usual: Standard) -> float:
            sides = zip(self.body_mm, usual.body, strict=False)
            return sum(abs(math.log(a / b)) for a, b in sides) + 0.1 * (self.pins != usual.pins)

        suited = (
            usual
            for usual in STANDARDS.values()
            if self.leads in (None, usual.leads) and self.tab in (None, usual.tab)
        )
        return min(suited, key=distance)

    def _complete_leads(self, usual: Standard, along: float, across: float) -> None:
        _, width, height = self.body_mm
        reach, foot, wide, thick = usual.lead
        self.default(pitch_mm=min(across * usual.pitch, 0.9 * width / max(self.pins, 1.2)))
        self.default(lead_length_mm=along * reach, lead_width_mm=min(wide, 0.55 * self.pitch_mm))
        self.default(foot_mm=along * foot if self.flat else self.lead_length_mm * foot / reach)
        self.default(lead_thickness_mm=min(thick, (0.3 if self.flat else 0.22) * height))
        require(
            self.lead_width_mm <= self.pitch_mm - sizes.LEAST_GAP_MM,
            f"leads {self.lead_width_mm:g} mm wide touch at a `pitch_mm` of {self.pitch_mm:g}",
        )
        require(
            (self.pins - 1) * self.pitch_mm + self.lead_width_mm <= width + 1e-4,
            f"{self.pins} `pins` at a `pitch_mm` of {self.pitch_mm:g} do not fit a body that is "
            f"{width:g} mm wide; `pins` counts one side, without the tab",
        )
        if self.flat:
            require(not self.lead_length_mm, "flat `leads` have no `lead_length_mm`")
            require(self.foot_mm <= 0.45 * self.body_mm[0], "`foot_mm` leaves no room for the tab")
        else:
            sizes.require_foot(self.foot_mm, self.lead_thickness_mm, self.lead_length_mm)
        require(
            height >= 3 * self.lead_thickness_mm,
            "the body's height must be at least three times `lead_thickness_mm`",
        )

    @property
    def terminal(self) -> str:
        return "copper"

    @property
    def flat(self) -> bool:
        return self.leads == "flat"

    @property
    def seated(self) -> bool:
        """Whether the body sits on its tab."""
        return self.tab == "underside"

    @property
    def shoulder_mm(self) -> float:
        """From the body's underside to that of a gull-wing lead where it leaves the body."""
        return _SHOULDER_SHARE * self.body_mm[2]

    @property
    def seat_mm(self) -> float:
        """From the body's underside to the top of the metal under the die."""
        return self.tab_thickness_mm + (0 if self.seated else self.shoulder_mm)

    @property
    def paddle_mm(self) -> tuple[float, ...]:
        """The length and width of that metal, which begins at the tab's end of the body."""
        return self.tab_mm if self.seated else (0.75 * self.body_mm[0], 0.7 * self.body_mm[1])

    def row_mm(self) -> Floats:
        """Where the leads stand, from the middle on."""
        return sizes.places_mm(self.pins, self.pitch_mm)

    def quantities(self, mounting: Mounting) -> list[Quantity]:
        length, width, height = self.body_mm
        die_share = math.sqrt(math.prod(self.die_mm[:2]) / math.prod(self.paddle_mm))
        return [
            Quantity("its length in mm", length, 2, 15),
            Quantity("its width over its length", width / length, 0.6, 2.1),
            Quantity("its height in mm", height, 0.6, 5.5),
            Quantity("pins", self.pins, 1, 12),
            Quantity("its outer lead's place", 2 * self.row_mm()[-1] / width, linear=True),
            Quantity("the tab's share of its length", self.paddle_mm[0] / length, 0.45, 1),
            Quantity("the tab's share of its width", self.tab_mm[1] / width, 0.3, 0.95),
            Quantity("tab_thickness_mm", self.tab_thickness_mm, 0.15, 1.6),
            Quantity("lead_length_mm over its length", self.lead_length_mm / length, 0, 0.7, True),
            Quantity("foot_mm", self.foot_mm, 0.25, 3),
            Quantity("lead_width_mm", self.lead_width_mm, 0.2, 1.6),
            Quantity("lead_thickness_mm", self.lead_thickness_mm, 0.13, 0.65),
            Quantity("the die's share of the tab's side", die_share, 0.25, 0.9, True),
            Quantity("the die's thickness in mm", self.die_mm[2], 0.06, 0.35),
            Quantity("standoff_mm", self.standoff_mm, 0.03, 0.1),
            flag("flat leads", self.flat),
            flag("on its tab", self.seated),
            mismatch(mounting, 14 - 6 * die_share),
        ]

    def layout(self) -> Layout:
        """The half from the die's middle to the leads, as if the other half were its mirror."""
        paddle, height = self.paddle_mm, self.body_mm[2]
        plan = 2 * self.body_mm[0] - paddle[0], self.body_mm[1]
        boxes = [
            box("mould", plan, 0, height),
            box("copper", paddle, self.seat_mm - self.tab_thickness_mm, self.seat_mm, "mould"),
            *layouts.die_boxes(self.die_mm, self.seat_mm, "mould"),
        ]
        foot_mm = self.foot_mm, self.lead_width_mm
        lift_mm = 0 if self.seated else sizes.CLEARANCE_MM
        level_mm = 0 if self.flat else self.shoulder_mm + self.lead_thickness_mm / 2
        top_mm = self.standoff_mm + lift_mm + level_mm
        if self.flat:
            one = layouts.bare_joints(np.empty(0), foot_mm, self.standoff_mm, "copper+mould")
            beyond_mm = -self.foot_mm / 2
        else:
            lead_mm = self.lead_length_mm, self.lead_thickness_mm, top_mm
            one = layouts.gull_wing_joints("copper", foot_mm, self.standoff_mm, *lead_mm)
            beyond_mm = -one.reach_mm[0]
        places = np.array([(plan[0] / 2 + beyond_mm, at) for at in self.row_mm()])
        tab = layouts.middle_pad(self.tab_mm if self.seated else (0, 0), self.standoff_mm, "copper")
        joints = [one._replace(places_mm=places)]
        joints += [
            each._replace(reach_mm=(0, 0, top_mm), lead_ppm=layouts.MOULD_PPM) for each in tab
        ]
        return layouts.body_of(boxes, paddle, level_mm), joints

    def label(self, pins: int | None, in_doubt: bool) -> str:
        usual = self._nearest_standard()
        name = next(name for name, each in STANDARDS.items() if each is usual)
        return f"power part like {name.split()[0]}"

    @classmethod
    def named_in(cls, text: str) -> Standard | None:
        return next((STANDARDS[key] for key, word in _NAMES.items() if word.search(text)), None)

    @classmethod
    def claim(cls, clues: Clues) -> PartKeys | None:
        """By its name, or else by one large pad that lies beside a row of small ones."""
        named, pads = clues.named, clues.joints and tabbed(clues.joints)
        usual = cls.named_in(clues.name)
        if not (usual or named) and (pads or not clues.joints):
            usual = cls.named_in(clues.said)
        if named and named.style == "qfn" and (named.pins or 0) > _MOST_NAMED_PINS:
            return None  # PQFN also stands for a plastic QFN
        is_transistor = clues.component == "transistor" and not clues.joints
        if not usual and named and named.style == "dfn" and is_transistor and named.pins == 8:
            usual = STANDARDS["SO-8FL"]
        if not usual and not (pads and clues.component in (None, "IC", "transistor", "diode")):
            return None
        found = _sized(clues, usual, pads or None)
        if not usual:
            assert pads
            return found.adding(pins=pads.leads).adding(family="power", sure=False)
        found = found.adding(family="power", leads=usual.leads, tab=usual.tab)
        if usual.leads == "flat" or usual is STANDARDS["LFPAK56"]:
            return found.adding(pins=usual.pins)
        return found.adding(pins=pads.leads if pads else _named_leads(clues.name, usual))


def _sized(clues: Clues, usual: Standard | None, pads: Tabbed | None) -> PartKeys:
    """Parts with flat leads come in many sizes under one name. The others keep to their outline."""
    found = PartKeys({}, turn=pads.turn if pads else 0.0)
    if usual and usual.leads == "gull-wing":
        return found.adding(body_mm=usual.body[:2])
    stated = [tuple(body[:2]) for body in stated_sizes(clues.name) if min(body[:2]) >= _SMALLEST_MM]
    stated += [clues.named.body] if clues.named and clues.named.body else []
    if not pads:
        assert usual
        return found.adding(
            body_mm=max(stated[0], stated[0][::-1]) if stated else usual.body[:2], sure=bool(stated)
        )
    length, width = pads.span_mm
    if not usual and pads.gap_mm > _WIDEST_FLAT_GAP * length:
        misses = {
            each: abs(each.body[0] + each.lead[0] * (1 + (each.tab == "lead")) + _TOES_MM - length)
            + abs(each.tab_size[1] - pads.tab_width_mm)
            for each in STANDARDS.values()
            if each.leads == "gull-wing"
        }
        nearest = min(misses, key=misses.__getitem__)
        if misses[nearest] <= _MOST_MISS * length:
            keys = {"body_mm": nearest.body[:2], "leads": nearest.leads, "tab": nearest.tab}
            return found.adding(sure=False, **keys)
    for body in *stated, *(each[::-1] for each in stated), *([usual.body[:2]] if usual else []):
        if 0.62 * length <= body[0] <= 1.05 * length and 0.75 * width <= body[1] <= 1.4 * width:
            return found.adding(body_mm=body, leads="flat")
    return found.adding(
        body_mm=(round(0.88 * length, 1), round(1.08 * width, 1)), leads="flat", sure=False
    )


def _named_leads(name: str, usual: Standard) -> int:
    """A name counts the tab or the cut middle lead of the smallest outlines, as in TO-252-3."""
    count = re.search(r"(?:PAK|2[2567]\d|X\d{3})[-_]?(\d{1,2})(?![\d.]|P\d)|^(\d)-", name)
    pins = int(count[1] or count[2]) if count else 0
    return pins if usual.pins + 1 < pins <= 12 else usual.pins
