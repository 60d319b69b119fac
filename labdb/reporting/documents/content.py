"""What a report says, apart from how it is printed. All text is plain, never markup."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from string import ascii_uppercase
from typing import Literal

SIMULATED = "SIMULATED DATA, NOT MEASUREMENTS"
DRAFT = "DRAFT, NOT ISSUED"
END = "End of report"
BLANKS = ("name", "date", "signature")


@dataclass(frozen=True)
class Letterhead:
    name: str = ""
    address: str = ""
    """On one line or several."""
    logo: bytes | None = None
    """A PNG or a JPEG."""

    @property
    def logo_format(self) -> str:
        return "png" if self.logo and self.logo.startswith(b"\x89PNG") else "jpeg"


NO_LETTERHEAD = Letterhead()


@dataclass(frozen=True)
class Stamp:
    """A report's number, and who answers for it. With no date of issue it is still a draft."""

    number: str | None = None
    revision: int = 1
    issued_on: date | None = None
    issued_by: str | None = None
    drafted_by: str | None = None
    approved_by: str | None = None
    approved_on: date | None = None
    supersedes: str | None = None
    """In words: `R-0001, revision 1, of 2027-01-02`."""
    reason: str | None = None
    """Why it was revised."""
    drafted_on: date | None = None


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2, 3] = 1
    is_appendix: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["plain", "lead", "conditions", "note", "verdict", "warning", "code"] = "plain"
    """A lead, and a finding's conditions, stay on the page of what follows."""


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, str]]
    is_prominent: bool = False
    """Others may stand in two columns."""


@dataclass(frozen=True)
class Column:
    heading: str
    width: float
    """As a share of the page's."""
    style: Literal["text", "number", "code"]


@dataclass(frozen=True)
class Grid:
    """A table that fits across a page."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    runs: Sequence[int]
    """The rows in runs of these lengths, none of which is parted by the end of a page."""
    is_continued: bool = False
    """Whether it holds further columns of the table before it."""
    cut: str = ""
    """How much it shows, if not everything."""
    note: str = ""
    bands: Sequence[str] = ()
    """For each row, a line that stands above it across the table, if any."""
    is_dense: bool = False


@dataclass(frozen=True)
class Drawing:
    caption: str
    svg: str


@dataclass(frozen=True)
class Photos:
    pictures: Sequence[tuple[str, bytes]]
    """Each a caption and a JPEG."""


@dataclass(frozen=True)
class Signatures:
    """The end of the first page. What is empty is filled in by hand."""

    rows: Sequence[tuple[str, str, str]]
    """Each a role, a name and a date."""
    reservation: str


Block = Heading | Paragraph | Facts | Grid | Drawing | Photos | Signatures


@dataclass(frozen=True)
class Document:
    title: str
    is_simulated: bool
    blocks: Sequence[Block]
    letterhead: Letterhead = NO_LETTERHEAD
    stamp: Stamp | None = None
    analyses: Sequence[str] = ()
    """The names of the saved analyses that it prints."""
    out_of_date: Sequence[str] = ()
    """The names of those that it leaves out only as their data have changed."""
    customer: str = ""
    order: str = ""
    warnings: Sequence[str] = ()
    """For its author, and not printed: what is left out, and what to look at before it is sent."""

    @property
    def is_draft(self) -> bool:
        return self.identity == DRAFT

    @property
    def identity(self) -> str:
        """What stands on every page."""
        if self.stamp and self.stamp.issued_on:
            return f"Report {self.stamp.number}, revision {self.stamp.revision}"
        return DRAFT


def numbered(blocks: Iterable[Block]) -> Iterator[Block]:
    """Chapters, tables and figures get their numbers here, so that they are the same in every format."""
    chapters = appendices = section = table = figure = 0
    chapter = ""
    for block in blocks:
        match block:
            case Heading(is_appendix=True):
                chapter, appendices, section = ascii_uppercase[appendices], appendices + 1, 0
                yield replace(block, text=f"Appendix {chapter}\u2002{block.text}")
            case Heading(level=1):
                chapters, section = chapters + 1, 0
                chapter = str(chapters)
                yield replace(block, text=f"{chapter}\u2002{block.text}")
            case Heading(level=2):
                section += 1
                yield replace(block, text=f"{chapter}.{section}\u2002{block.text}")
            case Grid(is_continued=True):
                yield replace(block, caption=f"Table {table}, further columns")
            case Grid():
                table += 1
                caption = ": ".join(filter(None, [block.caption, block.cut]))
                yield replace(block, caption=f"Table {table}. {caption}".strip())
            case Drawing():
                figure += 1
                yield replace(block, caption=f"Figure {figure}. {block.caption}")
            case _:
                yield block


def cut_note(end: Literal["first", "last"], most: int, total: int, things: str) -> list[Block]:
    """Say that only the first or last `most` are printed. Nothing if that is all of them."""
    return [Paragraph(f"These are the {end} {most} of {total} {things}.", "note")] if total > most else []
