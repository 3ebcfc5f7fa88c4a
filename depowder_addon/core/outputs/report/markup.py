"""HTML in which text stays text unless it is marked as markup, and the shell of a page."""

import base64
import hashlib
from collections.abc import Iterable
from html import escape
from pathlib import Path

from ...runtime.version import VERSION


class Markup(str):
    """Text that is already HTML."""


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """`class_` is "class" and `aria_label` is "aria-label". None and False leave a child or attribute out."""
    opening = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{"" if value is True else escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    if name in ("img", "input", "meta", "link"):
        return Markup(f"<{opening}>")
    return Markup(f"<{opening}>{_joined(children)}</{name}>")


def table(head: Iterable[object], rows: Iterable[Markup], **attributes: object) -> Markup:
    heading = tag("thead", tag("tr", *(tag("th", title) for title in head)))
    return tag("div", tag("table", heading, tag("tbody", *rows), **attributes), class_="scrolls")


def figure_list(figures: Iterable[tuple[str, str]], class_: str) -> Markup:
    return tag(
        "dl", *(tag("div", tag("dt", label), tag("dd", text)) for label, text in figures), class_=class_
    )


def page(title: str, *body: object, scripts: Iterable[str] = ()) -> bytes:
    """A whole page with these scripts. Its policy lets it run nothing else, and fetch nothing."""
    script = "\n".join(_asset(name) for name in scripts)
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-{allowed}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{title} · Depowder"),
        tag("link", rel="icon", href="data:,"),
        tag("style", Markup(_asset("style.css"))),
    )
    footer = tag(
        "footer", f"Made by Depowder {VERSION}. Figures come from a geometric model, not from measurement."
    )
    ending = tag("script", Markup(script), type="module") if script else None
    document = tag("html", head, tag("body", tag("main", *body), footer, ending), lang="en")
    return f"<!doctype html>\n{document}\n".encode(errors="replace")


def _joined(children: Iterable[object]) -> str:
    return "".join(
        child if isinstance(child, Markup) else escape(str(child))
        for child in children
        if child is not None and child is not False
    )


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
