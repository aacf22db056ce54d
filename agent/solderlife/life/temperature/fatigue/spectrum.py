"""Where the damage came from: by range and mean, the worst events, and the latest half-cycles."""

import math
from bisect import bisect_right

import msgspec
from msgspec.structs import replace

from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.fatigue.rainflow import Counted, Leg

#: The last bin of each axis is open upwards, and the first bin of the means downwards.
RANGE_EDGES_K = (0, 2, 5, 10, 15, 20, 30, 40, 50, 60, 80, 100, 130, 170, 350)
MEAN_EDGES_C = (-100, *range(-40, 160, 10), 250)
EVENTS_KEPT = 10
TURNS_KEPT = 25

_NO_SHAPE = (0.0, 0.0, 0.0)
_ROW = len(MEAN_EDGES_C)
_INNER_RANGES_K = [float(edge) for edge in RANGE_EDGES_K[1:-1]]
_INNER_MEANS_C = [float(edge) for edge in MEAN_EDGES_C[1:-1]]


class Spectrum(msgspec.Struct):
    """Holds (half-cycles, damage) for the cells that have been hit."""

    cells: dict[int, tuple[int, float]] = {}
    events: list[Counted] = []
    #: (time, °C) of the latest turning points; each leg between two is a closed half-cycle.
    turns: list[tuple[float, float]] = []
    #: By cell: the sum of the squared ranges, and the sums of range and mean with those weights.
    shapes: dict[int, tuple[float, float, float]] = {}

    def typical(self, cell: int) -> tuple[float, float] | None:
        """The range and the mean of a cell's cycles. Earlier releases have not kept them."""
        weight, ranges, means = self.shapes.get(cell, _NO_SHAPE)
        return (ranges / weight, means / weight) if weight > 0 else None

    def note_turns(self, closed: HalfCycles) -> None:
        if not self.turns:
            self.turns.append((float(closed.start_time[0]), float(closed.from_c[0])))
        times, turns_c = closed.turn_time[-TURNS_KEPT:], closed.to_c[-TURNS_KEPT:]
        self.turns += zip(times.tolist(), turns_c.tolist(), strict=True)
        del self.turns[:-TURNS_KEPT]

    def add(self, counted: list[Counted]) -> None:
        cells, events, shapes = self.cells, self.events, self.shapes
        least = _damage(events[-1]) if len(events) == EVENTS_KEPT else -math.inf
        for leg, halves in counted:
            cell, damage = cell_of(leg), halves * leg.damage
            count, so_far = cells.get(cell, (0, 0.0))
            cells[cell] = (count + halves, so_far + damage)
            range_k, mean_c = abs(leg.to_c - leg.from_c), (leg.to_c + leg.from_c) / 2
            weight, (weights, ranges, means) = halves * range_k**2, shapes.get(cell, _NO_SHAPE)
            shapes[cell] = weights + weight, ranges + weight * range_k, means + weight * mean_c
            if damage > least:
                events.append((leg, halves))
                events.sort(key=_damage, reverse=True)
                del events[EVENTS_KEPT:]
                least = _damage(events[-1]) if len(events) == EVENTS_KEPT else least

    def amend(self, whole: "Spectrum", thinned: "Spectrum") -> None:
        """Put what was counted of a whole record in place of what a thinned one has added here."""
        for cell in whole.cells.keys() | thinned.cells.keys():
            own, more, less = (each.cells.get(cell, (0, 0.0)) for each in (self, whole, thinned))
            self.cells[cell] = own[0] + more[0] - less[0], max(own[1] + more[1] - less[1], 0.0)
        self.cells = {cell: counted for cell, counted in self.cells.items() if counted[0] > 0}
        real = {(leg.from_c, leg.to_c): (leg, halves) for leg, halves in whole.events}
        events = (real.get((each[0].from_c, each[0].to_c), each) for each in self.events)
        self.events = sorted(dict.fromkeys(events), key=_damage, reverse=True)
        if len(whole.turns) == TURNS_KEPT:
            self.turns = list(whole.turns)

    def scale(self, times: float = 1.0, over: float = 1.0) -> None:
        self.cells = {cell: (n, times * damage / over) for cell, (n, damage) in self.cells.items()}
        self.events = [
            (replace(leg, damage=times * leg.damage / over), n) for leg, n in self.events
        ]

    def rescale(self, factors: dict[int, float]) -> None:
        """Multiply the damage of each cell, and of the events in it, by its own factor."""
        self.cells = {cell: (n, factors.get(cell, 0.0) * x) for cell, (n, x) in self.cells.items()}
        events = [
            (replace(leg, damage=factors.get(cell_of(leg), 0.0) * leg.damage), n)
            for leg, n in self.events
        ]
        self.events = sorted(events, key=_damage, reverse=True)

    def plus(self, counted: list[Counted]) -> "Spectrum":
        """A copy that also holds these cycles."""
        whole = Spectrum(dict(self.cells), list(self.events), list(self.turns), dict(self.shapes))
        whole.add(counted)
        return whole

    def by_edges(self) -> dict[tuple[int, int], tuple[int, float]]:
        """The cells, by the lower edges of their range and their mean."""
        cells = sorted(self.cells.items())
        return {(RANGE_EDGES_K[at // _ROW], MEAN_EDGES_C[at % _ROW]): cell for at, cell in cells}


def cell_of(leg: Leg) -> int:
    from_c, to_c = leg.from_c, leg.to_c
    row = bisect_right(_INNER_RANGES_K, abs(to_c - from_c))
    return row * _ROW + bisect_right(_INNER_MEANS_C, (from_c + to_c) / 2)


def cell_spans(cell: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The two edges of its range, and the two of its mean."""
    row, column = divmod(cell, _ROW)
    return RANGE_EDGES_K[row : row + 2], MEAN_EDGES_C[column : column + 2]


def _damage(counted: Counted) -> float:
    return counted[0].damage * counted[1]
