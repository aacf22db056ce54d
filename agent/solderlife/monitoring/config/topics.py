"""MQTT topic filters (MQTT 5, section 4.7), and channel names that are safe inside a topic."""

import re
import zlib

MAX_NAME_LENGTH = 200
MAX_TOPIC_BYTES = 4096

SPARKPLUG = "spBv1.0"
PLACEHOLDER = re.compile(r"\{([0-9]{1,4})\}")

# Brokers may drop a client that sends control characters or non-characters (section 1.5.4).
_NON_CHARACTERS = "".join(chr(plane << 16 | low) for plane in range(17) for low in (0xFFFE, 0xFFFF))
_FORBIDDEN = re.compile(f"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef{_NON_CHARACTERS}]")


def filter_fault(topic_filter: str) -> str | None:
    """Why the agent cannot subscribe to this, or None."""
    if topic_filter.startswith(("$share/", "$queue/")):
        return (
            "a shared subscription splits one sensor's readings between agents, and each would "
            "count wrong cycles; give each agent its own topics instead"
        )
    levels = topic_filter.split("/")
    if any(len(level) > 1 and ("+" in level or "#" in level) for level in levels):
        return "+ and # must each stand for a whole level, as in plant/+/temp"
    if "#" in levels[:-1]:
        return "# may only be the last level"
    return _text_fault(topic_filter)


def topic_fault(topic: str) -> str | None:
    """Why nothing can be published on this topic, or None."""
    if "+" in topic or "#" in topic:
        return "a topic to publish on cannot hold + or #"
    if topic.startswith("$"):
        return "topics that start with $ belong to the broker"
    return _text_fault(topic)


def name_fault(name: str) -> str | None:
    """Why this cannot be one level of a topic, or None."""
    if any(mark in name for mark in "/+#"):
        return "a name becomes one level of a topic, so it cannot hold /, + or #"
    if len(name) > MAX_NAME_LENGTH:
        return f"it is longer than {MAX_NAME_LENGTH} characters"
    return _text_fault(name)


def _text_fault(text: str) -> str | None:
    if not text.strip():
        return "it is empty"
    if _FORBIDDEN.search(text):
        return "it holds a control character"
    if len(text.encode()) > MAX_TOPIC_BYTES:
        return f"it is longer than {MAX_TOPIC_BYTES} bytes"
    return None


def wildcard_count(topic_filter: str) -> int:
    return sum(level in ("+", "#") for level in topic_filter.split("/"))


def wildcards(topic_filter: str, topic: str) -> list[str] | None:
    """What each wildcard of the filter stands for in the topic; None if it does not match."""
    wanted, levels = topic_filter.split("/"), topic.split("/")
    if topic.startswith("$") and wanted[0] in ("+", "#"):
        return None
    parts: list[str] = []
    for position, pattern in enumerate(wanted):
        if pattern == "#":
            return [*parts, "/".join(levels[position:])]
        if position == len(levels) or pattern not in ("+", levels[position]):
            return None
        if pattern == "+":
            parts.append(levels[position])
    return parts if len(wanted) == len(levels) else None


def with_births(topic_filter: str) -> list[str]:
    """The filter; and for Sparkplug, those of the births and deaths that its data depend on."""
    levels = topic_filter.split("/")
    if levels[0] != SPARKPLUG or len(levels) not in (4, 5):
        return [topic_filter]
    group, node, device = (
        levels[1],
        levels[3].replace("#", "+"),
        levels[4:] or ["+"] * ("#" in levels),
    )
    ends = [("N", node), *(("D", f"{node}/{name.replace('#', '+')}") for name in device)]
    kinds = ((who + what, end) for who, end in ends for what in ("BIRTH", "DEATH"))
    return [topic_filter, *(f"{SPARKPLUG}/{group}/{kind}/{end}" for kind, end in kinds)]


def with_whole_nodes(topic_filter: str) -> list[str]:
    """As `with_births`, and all else from the same nodes, which share one sequence of numbers."""
    filters = with_births(topic_filter)
    if len(filters) == 1:
        return filters
    _, group, _, node, *_ = topic_filter.replace("#", "+").split("/")
    kinds = ("NDATA", node), *((f"D{kind}", f"{node}/+") for kind in ("BIRTH", "DATA", "DEATH"))
    return [*filters, *(f"{SPARKPLUG}/{group}/{kind}/{end}" for kind, end in kinds)]


def fill(template: str, parts: list[str]) -> str:
    """The name that a template such as `drive-{1}` takes for these wildcard values."""
    return safe_name(PLACEHOLDER.sub(lambda found: parts[int(found[1]) - 1], template))


def safe_name(text: str) -> str:
    """Any text as one topic level. Long names end in a checksum, so that they stay distinct."""
    name = re.sub("[+#]", "_", _FORBIDDEN.sub("_", text)).replace("/", ".")
    if len(name) > MAX_NAME_LENGTH:
        name = f"{name[: MAX_NAME_LENGTH - 9]}-{zlib.crc32(name.encode()):08x}"
    return name if name.strip() else "_"
