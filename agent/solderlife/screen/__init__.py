"""Screening: which samples are believed, and how much of the time they cover."""

from solderlife.screen.coverage import Coverage
from solderlife.screen.tally import Tally
from solderlife.screen.timeline import Timeline
from solderlife.screen.values import TemperatureScreen

__all__ = ["Coverage", "Tally", "TemperatureScreen", "Timeline"]
