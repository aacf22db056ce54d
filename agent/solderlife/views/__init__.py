"""What people see: the verdict in a terminal, the HTML report and the live page."""

from solderlife.views.history import ChannelView, History
from solderlife.views.report import write_report

__all__ = ["ChannelView", "History", "write_report"]
