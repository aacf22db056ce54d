import pytest

from solderlife.views.words import chance, degrees, duration, number, percent, visible


@pytest.mark.parametrize(
    ("write", "value", "words"),
    [
        (percent, 0, "0 %"),
        (percent, 3e-9, "under 0.0001 %"),
        (percent, 0.000123, "0.012 %"),
        (percent, 0.0999, "10 %"),
        (percent, 0.99999, "99.9 %"),
        (percent, 1, "100 %"),
        (percent, 12.5, "1,250 %"),
        (chance, 0, "under 0.1 %"),
        (chance, 0.0342, "3 %"),
        (chance, 1, "over 99 %"),
        (number, -0.5, "−0.50"),
        (number, 6.93e-5, "6.9e-05"),
        (number, -6.93e-5, "−6.9e-05"),
        (degrees, -0.04, "0.0"),
        (duration, 90, "90 s"),
        (duration, 7200, "2 h"),
        (duration, 400 * 86_400, "400 days"),
        (visible, "Küche 温度", "Küche 温度"),
        (visible, "a\x1b[2J\n\u202eb\udcff", "a\\x1b[2J\\n\\u202eb\\udcff"),
    ],
)
def test_words(write, value, words):
    assert write(value) == words
