"""The figures that stand under a verdict, of either kind of channel."""

from typing import NamedTuple

from solderlife.core.series import DAY_S
from solderlife.life.forecast import span_words
from solderlife.life.summary import Summary
from solderlife.views.words import date_of, is_dated, moment, record_span, seconds_of


class Figure(NamedTuple):
    label: str
    value: str
    note: str = ""


def date_words(summary: Summary, when: str) -> str:
    """A predicted date: the further off, the coarser."""
    seconds, dated = seconds_of(when), is_dated(summary)
    days = (seconds - record_span(summary)[1]) / DAY_S
    if not dated:
        return f"in {span_words(days)}" if days > 0 else moment(seconds, dated)
    pattern = "%Y-%m-%d" if days < 90 else "%b %Y" if days < 3650 else "about %Y"
    return date_of(seconds).strftime(pattern)
