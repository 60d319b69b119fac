"""A report as one HTML file, which runs no script and asks for nothing."""

from base64 import b64encode
from html import escape
from importlib.resources import files
from itertools import zip_longest

from labdb.reporting.documents.content import (
    BLANKS,
    DRAFT,
    END,
    NO_LETTERHEAD,
    SIMULATED,
    Block,
    Document,
    Drawing,
    Facts,
    Grid,
    Heading,
    Letterhead,
    Paragraph,
    Photos,
    Signatures,
)

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def html_file(document: Document) -> bytes:
    style = files(__package__).joinpath("report.css").read_text("utf-8")
    marks = " · ".join(
        [*([DRAFT] if document.is_draft else []), *([SIMULATED] if document.is_simulated else [])]
    )
    margins = (
        f"@top-center {{ content: {_css(marks)} }} @bottom-left {{ content: {_css(document.identity)} }}"
    )
    identity, title = escape(document.identity), escape(document.title)
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>",
        '<link rel="icon" href="data:,">',
        f"<style>{style}@page {{ {margins} }}</style>",
        f'<div class="marks">{marks}</div>' if marks else "",
        f"<main>\n{_letterhead(document.letterhead)}",
        f"<header><p>Test report<span>{identity}</span></p><h1>{title}</h1></header>",
        *map(_html, document.blocks),
        f"<footer>{END} · {identity}</footer>\n</main>\n</html>\n",
    ]
    return "\n".join(lines).encode()


def _css(text: str) -> str:
    """A string in a style sheet, which no character can end."""
    return '"' + "".join(each if each.isalnum() else f"\\{ord(each):06x}" for each in text) + '"'


def _letterhead(lab: Letterhead) -> str:
    if lab == NO_LETTERHEAD:
        return ""
    logo = f'<img alt="Logo" src="{_source(lab.logo, lab.logo_format)}">' if lab.logo else ""
    return f'<div class="letterhead"><p><b>{escape(lab.name)}</b>\n{escape(lab.address)}</p>{logo}</div>'


def _source(image: bytes, format: str) -> str:
    return f"data:image/{format};base64,{b64encode(image).decode()}"


def _html(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"<h{level + 1}>{escape(text)}</h{level + 1}>"
        case Paragraph(text, style):
            return f'<p class="{style}">{escape(text)}</p>'
        case Facts(pairs):
            items = "".join(f"<dt>{escape(name)}</dt><dd>{escape(value)}</dd>" for name, value in pairs)
            return f"<dl>{items}</dl>"
        case Grid():
            return _table(block)
        case Drawing(caption, svg):
            # As an image, nothing in a figure can run or reach out, and two figures' ids cannot clash.
            return _figure(caption, svg.encode(), "svg+xml")
        case Photos(pictures):
            return f'<div class="photos">{"".join(_figure(*each, "jpeg") for each in pictures)}</div>'
        case Signatures(rows, reservation):
            lines = "".join(
                f"<b>{escape(role)}</b>"
                + "".join(
                    f"<span>{escape(text)}<small>{blank}</small></span>"
                    for text, blank in zip((name, day, ""), BLANKS, strict=True)
                )
                for role, name, day in rows
            )
            return f'<div class="signatures">{lines}<p class="note">{escape(reservation)}</p></div>'


def _figure(caption: str, image: bytes, format: str) -> str:
    source, words = _source(image, format), escape(caption)
    return f'<figure><img alt="{words}" src="{source}"><figcaption>{words}</figcaption></figure>'


def _table(grid: Grid) -> str:
    head = "".join(f'<th class="{each.style}">{escape(each.heading)}</th>' for each in grid.columns)
    rows = (
        "".join(
            f'<td class="{column.style}">{escape(cell)}</td>'
            for column, cell in zip(grid.columns, row, strict=True)
        )
        for row in grid.rows
    )
    bands = (
        band and f'<tr class="band"><td colspan="{len(grid.columns)}">{escape(band)}</td></tr>'
        for band in grid.bands
    )
    body = "\n".join(f"{band}<tr>{row}</tr>" for band, row in zip_longest(bands, rows, fillvalue=""))
    return (
        f'<p class="caption">{escape(grid.caption)}</p>'
        f'<div class="grid"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>'
        + (f'<p class="note">{escape(grid.note)}</p>' if grid.note else "")
    )
