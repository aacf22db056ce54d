"""Whether a message marks one of its readings as bad."""

from collections.abc import Callable
from itertools import islice

from solderlife.inputs.payloads import paths
from solderlife.inputs.payloads.paths import Found
from solderlife.inputs.payloads.samples import quoted
from solderlife.inputs.payloads.selection import as_text
from solderlife.inputs.quality import is_bad, names_quality
from solderlife.monitoring.config.schema import ChannelConfig


def has_bad_quality(channel: ChannelConfig, reading: Found, report: Callable[[str], None]) -> bool:
    """A reading without a quality is good, because OPC UA leaves a good status out."""
    if isinstance(field := channel.quality_field, str):
        found = [(each.key, each.value) for each in paths.near(reading, field)[:1]]
    elif field:
        # Only the reading's own table counts: a status further out may be about other readings.
        # OPC UA wraps the number once more, as `Value.Body`.
        table = reading.scopes[1 if reading.key == "Body" and len(reading.scopes) > 1 else 0]
        keys = (key for key in islice(table, paths.MOST_KEYS) if names_quality(key[:32]))
        found = [(key, table[key]) for key in keys if key != reading.key]
    else:
        return False
    if channel.good_quality:
        good = set(map(as_text, channel.good_quality))
        return any(as_text(quality) not in good for _, quality in found)
    if any(is_bad(key, quality) for key, quality in found):
        return True
    for key, quality in found:
        if type(quality) is int and (field is not True or key.lower().startswith("q")):
            report(
                f"the quality {quoted(key)} is a number, and is not used, since devices differ on "
                "which numbers are good. Set quality_field and good_quality ([192] for OPC "
                "Classic), or quality_field = false"
            )
    return False
