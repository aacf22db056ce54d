from solderlife.life.board.ranking import RankedPart, ranks


def test_a_shared_error_cancels_within_a_family_and_not_between_families():
    chips = [RankedPart(damage, "chip", 0.4) for damage in (1.0, 0.8, 0.6)]
    assert ranks(chips) == [1, 1, 2]
    assert ranks([chips[0], RankedPart(0.6, "bga", 0.4), RankedPart(0.5, "qfn", 0.4)]) == [1, 1, 2]


def test_a_chain_of_near_neighbours_is_not_one_place():
    assert ranks([RankedPart(0.85**n, "chip", 0.4) for n in range(6)]) == [1, 1, 2, 2, 3, 3]


def test_a_guessed_part_is_harder_to_tell_from_its_family():
    assert ranks([RankedPart(1.0, "bga", 0.4), RankedPart(0.6, "bga", 0.7)]) == [1, 1]


def test_parts_without_damage_are_level():
    assert ranks([RankedPart(0.0, "chip", 0.4), RankedPart(0.0, "bga", 0.0)]) == [1, 1]
