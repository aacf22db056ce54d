"""Places in a ranking of parts."""

from collections.abc import Sequence

#: Lives within this factor share a place: a network may be so far off its twin. How sure the order
#: is beyond that is for the shares of the first failure to say.
CLOSEST = 1.3


def ranks(damages: Sequence[float]) -> list[int]:
    """Each one's place from 1, for damages or rates of damage that come largest first."""
    places: list[int] = []
    leader = 0.0
    for damage in damages:
        if not places or leader > CLOSEST * damage:
            leader = damage
            places.append(places[-1] + 1 if places else 1)
        else:
            places.append(places[-1])
    return places
