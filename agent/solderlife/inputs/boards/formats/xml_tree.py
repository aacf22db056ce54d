"""XML as a tree without namespaces or text. Nothing is expanded, and nothing is fetched."""

import re
from collections.abc import Collection
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import check_count, number

#: Real files reach about 15.
DEEPEST = 64
#: Without those that are set aside, which are most of a real file.
MOST_ELEMENTS = 1_000_000


def set_aside(text: str, names: Collection[str]) -> tuple[str, list[str]]:
    """The text without the elements of these names, and their texts. Lines keep their numbers."""
    opening = re.compile(rf"<({'|'.join(names)})(?:\s[^<>]*+)?(?<!/)>")
    kept, aside, at = [], list[str](), 0
    while (found := opening.search(text, at)) and len(aside) < MOST_ELEMENTS // 10:
        if (end := text.find(f"</{found[1]}>", found.end())) < 0:
            break
        aside.append(text[found.start() : end])
        kept += [text[at : found.start()], "\n" * aside[-1].count("\n")]
        at = end + len(found[1]) + 3
    return "".join([*kept, text[at:]]), aside


def parse_xml(text: str) -> Element:
    check_count(text.count("<") - text.count("</"), MOST_ELEMENTS, "elements")
    parser, tree = expat.ParserCreate(), TreeBuilder()
    depth = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > DEEPEST:
            raise InputError(
                f"line {parser.CurrentLineNumber} is nested deeper than the limit of {DEEPEST}"
            )
        tree.start(name.rpartition(":")[2], attributes)

    def end(name: str) -> None:
        nonlocal depth
        tree.end(name.rpartition(":")[2])
        depth -= 1

    def doctype(_name: str, _system: str | None, _public: str | None, declares: bool) -> None:
        if declares:
            raise InputError(
                f"line {parser.CurrentLineNumber} declares XML entities or defaults, "
                "which are not expanded; no board file needs them"
            )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text, False)
    except expat.ExpatError as error:
        raise InputError(f"the XML is damaged: {error}") from None
    try:
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(f"the file is cut off at line {error.lineno}") from None
    return tree.close()


def attribute(element: Element, name: str, default: str | None = None) -> float:
    label = element.get("name") or element.get("refDes") or ""
    return number(element.get(name, default), f"{name} of <{f'{element.tag} {label:.40}'.strip()}>")
