"""HTML and SVG in which every string is escaped unless it was built here."""

from collections.abc import Iterable, Sequence

from solderlife.views.words import NBSP, visible

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;"})
_VOID = {"br", "input", "link", "meta"}


class Html(str):
    """Markup that is safe to insert as it is."""

    __slots__ = ()


Content = str | None | Iterable["Content"]


def join(*children: Content) -> Html:
    parts = []
    for child in children:
        if isinstance(child, str):
            parts.append(child if isinstance(child, Html) else _escaped(child))
        elif child is not None:
            parts.append(join(*child))
    return Html("".join(parts))


def tag(element: str, /, *children: Content, **attributes: str | float | None) -> Html:
    """`tag("p.note.wide", text, aria_label=...)`: the classes follow the name, as in CSS."""
    name, *classes = element.split(".")
    opening = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(str(value))}"'
        for key, value in {"class": " ".join(classes) or None, **attributes}.items()
        if value is not None
    )
    return Html(f"<{opening}>" if name in _VOID else f"<{opening}>{join(*children)}</{name}>")


def _escaped(text: str) -> str:
    return visible(text).translate(_ENTITIES)


def panel(title: str, *children: Content, note: str | None = None, width: str = "half") -> Html:
    caption = tag("p.note", note.replace(" %", f"{NBSP}%")) if note else None
    return tag(f"section.panel.{width}", tag("h3", title), *children, caption)


def table(head: Sequence[str], rows: Iterable[Sequence[Content]], stacks: bool = False) -> Html:
    """The first column holds text, the others figures.

    One that `stacks` is too wide for a phone, where each row becomes a block of labelled cells.
    """
    labels = head if stacks else [None] * len(head)
    body = (
        tag("tr", (tag("td", c, data_label=label) for c, label in zip(row, labels, strict=False)))
        for row in rows
    )
    heads = tag("tr", (tag("th", title, scope="col") for title in head))
    whole = tag("table", tag("thead", heads), tag("tbody", body))
    return tag("div.scroll.stacks" if stacks else "div.scroll", whole)


def facts(rows: Iterable[tuple[str, Content]]) -> Html:
    """Labelled values; a row whose value is None is left out."""
    pairs = ((tag("dt", name), tag("dd", value)) for name, value in rows if value is not None)
    return tag("dl.facts", pairs)
