"""Forms, fields and buttons."""

from collections.abc import Iterable

from solderlife.ui.fields import CONFIRM, Field
from solderlife.views.html.markup import Content, Html, tag

#: Where a form shows the message of a step that was refused.
MESSAGE = tag("p.message", role="alert")


def form(step: str, *children: Content, name: str | None = None) -> Html:
    """It must hold `MESSAGE`. Its name tells it from other forms for the same step."""
    return tag("form", *children, data_step=step, id=f"form-{name or step}")


def button(label: str, main: bool = False, **attributes: str) -> Html:
    return tag("button.main" if main else "button", label, **attributes)


def fold(name: str, title: str, *children: Content, is_open: bool = False) -> Html:
    opened = "" if is_open else None
    return tag("details", tag("summary", title), *children, id=f"fold-{name}", open=opened)


def part_button(ref: str, label: str) -> Html:
    return tag("button.link", label, type="button", data_ref=ref)


def link(name: str, label: str | None = None, main: bool = False) -> Html:
    return tag("a.button.main" if main else "a.button", label or name, href="#", data_download=name)


def drop_zone(title: str, kinds: str, several: bool = False) -> Html:
    chooser = tag("input", type="file", name="file", multiple="" if several else None)
    return tag("label.drop", chooser, tag("b", title), tag("small", kinds))


def checkbox(name: str, label: Content, checked: bool = False) -> Html:
    box = tag("input", type="checkbox", name=name, checked="" if checked else None)
    return tag("label.check", box, label)


def grid(fields: Iterable[Field]) -> Html:
    return tag("div.fields", map(_labelled, fields))


def control(field: Field, **attributes: str) -> Html:
    choices = field.choices or (("no", "yes") if field.kind is bool else ())
    if not choices:
        return tag("input", name=field.key, value=field.text, autocomplete="off", **attributes)
    options = (tag("option", x, selected="" if x == field.text else None) for x in choices)
    return tag("select", options, name=field.key, **attributes)


def _labelled(field: Field) -> Html:
    confirm = checkbox(CONFIRM + field.key, "guessed; tick if right") if field.guessed else None
    own = tag("label", tag("span", field.label), control(field))
    hint = tag("small", field.hint) if field.hint else None
    return tag("div.field.guess" if field.guessed else "div.field", own, confirm, hint)
