"""A batch's list, as a table for spreadsheets and as a page that links to each report."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from ..model.findings import describe_figure
from ..outputs.plan_folder import PLAN, REPORT
from ..outputs.report.markup import Markup, figure_list, page, table, tag
from ..outputs.report.wording import leading_first
from ..runtime.atomic import write_atomically
from .entry import Entry

TABLE = "batch.csv"
INDEX = "index.html"
FIGURES_SHOWN = 3


def write_listing(folder: Path, entries: Sequence[Entry]) -> None:
    write_atomically(folder / INDEX, index_page(folder.absolute().name, entries))
    write_atomically(folder / TABLE, csv_table(entries))


def csv_table(entries: Sequence[Entry]) -> bytes:
    figures = _figure_names(entries)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("part", "file", "status", "same_as", "plan", *figures, "message", "plate"))
    for entry in entries:
        plan = f"{entry.folder}/{PLAN}" if entry.status == "planned" else ""
        words = (entry.name, str(entry.file), entry.status, entry.same_as, plan)
        numbers = (f"{entry.figures[name]:.6g}" if name in entry.figures else "" for name in figures)
        writer.writerow((*map(_inert, words), *numbers, _inert(entry.message), _inert(entry.plate)))
    return text.getvalue().encode("utf-8-sig", "replace")  # without the mark, Excel garbles accents


def index_page(title: str, entries: Sequence[Entry]) -> bytes:
    figures = _figure_names(entries)[:FIGURES_SHOWN]
    counts = Counter(entry.status for entry in entries)
    headlines = [("Planned", f"{counts['planned']} of {len(entries) - counts['passed over']}")]
    headlines += [
        (status.capitalize(), str(counts[status]))
        for status in ("failed", "waiting", "passed over")
        if counts[status]
    ]
    if seconds := sum(entry.figures.get("cycle_time_s", 0) for entry in entries):
        headlines.append(("Robot time in all", f"{seconds / 60:.1f} min"))
    about = tag(
        "p",
        "Each name leads to its report. ",
        tag("a", TABLE, href=TABLE),
        " has every figure.",
        class_="quiet",
    )
    plated = any(entry.plate for entry in entries)
    head = (
        "Part",
        "File",
        *["Plate"] * plated,
        "Status",
        *(describe_figure(name, 0)[0] for name in figures),
        "Notes",
    )
    failed_first = sorted(entries, key=lambda entry: entry.status != "failed")
    return page(
        title,
        tag("header", tag("div", tag("h1", title), about), figure_list(headlines, "headlines")),
        tag("section", table(head, (_row(entry, figures, plated) for entry in failed_first))),
    )


def _row(entry: Entry, figures: list[str], plated: bool) -> Markup:
    link = f"{quote(entry.folder)}/{REPORT}" if entry.status == "planned" else None
    texts = (
        describe_figure(name, entry.figures[name])[1] if name in entry.figures else "" for name in figures
    )
    return tag(
        "tr",
        tag("td", tag("a" if link else "span", entry.name, href=link)),
        tag("td", entry.file.name, title=entry.file, class_="quiet"),
        *[tag("td", entry.plate)] * plated,
        tag("td", entry.status, class_="quiet" if entry.status == "passed over" else entry.status),
        *(tag("td", text, class_="number") for text in texts),
        tag("td", f"Same as {entry.same_as}." if entry.same_as else entry.message),
    )


def _figure_names(entries: Sequence[Entry]) -> list[str]:
    return leading_first(dict.fromkeys(name for entry in entries for name in entry.figures))


def _inert(text: str) -> str:
    """A spreadsheet would run a name such as "=1+1" as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
