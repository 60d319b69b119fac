"""PDF by Typst. A template is fixed, and reads all text from JSON, so no text can become markup."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst
import vl_convert

from labdb.reporting.documents.content import BLANKS, END, SIMULATED, Document, Drawing, Photos

_POINTS_PER_PIXEL = 2 / 3
_SIZE = re.compile(r'viewBox="0 0 ([0-9.]+) ([0-9.]+)"')
_TEXT_WIDTH, _MOST_HEIGHT = 493, 620


def pdf_file(document: Document) -> bytes:
    blocks, images = [], {}
    for position, block in enumerate(document.blocks):
        content = asdict(block)
        if isinstance(block, Drawing):
            # Typst has no sans-serif font of its own. vl-convert has one, and embeds it in a PDF.
            name = f"figure-{position}.pdf"
            images[name] = vl_convert.svg_to_pdf(block.svg)
            content = {"caption": block.caption, "file": name, "width": _printed_width(block.svg)}
        elif isinstance(block, Photos):
            content = {"pictures": []}
            for number, (caption, jpeg) in enumerate(block.pictures):
                images[name := f"photo-{position}-{number}.jpg"] = jpeg
                content["pictures"].append({"caption": caption, "file": name})
        blocks.append({"type": type(block).__name__, **content})
    letterhead, logo = document.letterhead, None
    if letterhead.logo:
        images[logo := f"logo.{letterhead.logo_format}"] = letterhead.logo
    data = {
        "title": document.title,
        "identity": document.identity,
        "is_draft": document.is_draft,
        "mark": SIMULATED if document.is_simulated else None,
        "lab": {"name": letterhead.name, "address": letterhead.address, "logo": logo},
        "blanks": BLANKS,
        "end": END,
        "blocks": blocks,
    }
    return typeset("report.typ", data, images)


def _printed_width(svg: str) -> float:
    """In points. All figures have one scale, and so one size of type, unless they would not fit."""
    width, height = map(float, next(_SIZE.finditer(svg)).groups())
    return width * min(_POINTS_PER_PIXEL, _TEXT_WIDTH / width, _MOST_HEIGHT / height)


def typeset(template: str, data: Mapping[str, Any], images: Mapping[str, bytes]) -> bytes:
    """Typst sees only a folder with these. The system's fonts serve for letters that its own lack."""
    contents = {
        template: files(__package__).joinpath(template).read_bytes(),
        "data.json": json.dumps(data).encode(),
        **images,
    }
    with TemporaryDirectory(prefix="labdb-") as folder:
        for name, content in contents.items():
            Path(folder, name).write_bytes(content)
        return typst.compile(str(Path(folder, template)), root=folder)
