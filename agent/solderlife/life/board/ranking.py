"""Places in a ranking of parts."""

from collections.abc import Sequence
from itertools import zip_longest

#: Lives within this factor share a place: a network may be so far off its twin. How sure the order
#: is beyond that is for the shares of the first failure to say.
CLOSEST = 1.3


def ranks(damages: Sequence[float], lives: Sequence[float] = ()) -> list[int]:
    """Each one's place from 1, for damages or rates of damage that come largest first.

    Parts with like damage may wear at different rates now. So with `lives`, they share a place only
    if those are close too.
    """
    places: list[int] = []
    leader = leader_life = 0.0
    for damage, life in zip_longest(damages, lives, fillvalue=1.0):
        apart = max(life, leader_life) > CLOSEST * min(life, leader_life)
        if not places or apart or leader > CLOSEST * damage:
            leader, leader_life = damage, life
            places.append(places[-1] + 1 if places else 1)
        else:
            places.append(places[-1])
    return places
