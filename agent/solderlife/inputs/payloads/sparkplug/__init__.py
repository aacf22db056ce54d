"""Sparkplug B (Eclipse Sparkplug 3.0): its protobuf, and the births that name its aliases."""

from solderlife.inputs.payloads.sparkplug.births import Births, EdgeNode
from solderlife.inputs.payloads.sparkplug.protobuf import rebirth_request
from solderlife.inputs.payloads.sparkplug.sequence import SequenceCheck

__all__ = ["Births", "EdgeNode", "SequenceCheck", "rebirth_request"]
