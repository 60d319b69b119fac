"""A report as one HTML file, which runs no script and asks for nothing."""

from base64 import b64encode
from html import escape
from importlib.resources import files

from labdb.reporting.documents.content import (
    SIMULATED,
    Block,
    Document,
    Drawing,
    Facts,
    Grid,
    Heading,
    Paragraph,
    Photos,
    Signatures,
)

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MARK_ON_EVERY_PAGE = (
    f'@page {{ @top-center {{ content: "{SIMULATED}"; color: #B34700; font: bold 9pt sans-serif }} }}'
)


def html_file(document: Document) -> bytes:
    style = files(__package__).joinpath("report.css").read_text("utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(document.title)}</title>",
        '<link rel="icon" href="data:,">',
        f"<style>{style}{_MARK_ON_EVERY_PAGE if document.is_simulated else ''}</style>",
        f'<div class="simulated">{SIMULATED}</div>' if document.is_simulated else "",
        f"<main>\n<header><p>Test report · {escape(document.identity)}</p><h1>{escape(document.title)}</h1></header>",
        *map(_html, document.blocks),
        f"<footer>{escape(document.footer)}</footer>\n</main>\n</html>\n",
    ]
    return "\n".join(lines).encode()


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
        case Signatures(roles, blanks):
            lines = "".join(f"<span>{escape(blank)}</span>" for blank in blanks)
            return (
                f'<div class="signatures">{"".join(f"<b>{escape(role)}</b>{lines}" for role in roles)}</div>'
            )


def _figure(caption: str, image: bytes, format: str) -> str:
    source, words = f"data:image/{format};base64,{b64encode(image).decode()}", escape(caption)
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
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return (
        f'<p class="caption">{escape(grid.caption)}</p>'
        f'<div class="grid"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>'
        + (f'<p class="note">{escape(grid.note)}</p>' if grid.note else "")
    )
