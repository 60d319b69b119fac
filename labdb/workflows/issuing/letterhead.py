"""The lab's name, address and logo, which head every report."""

import io
from dataclasses import dataclass, field
from types import EllipsisType

from labdb.core.errors import InputError
from labdb.core.result import Result, Section
from labdb.db import letterheads
from labdb.db.database import Database, lock
from labdb.reporting.documents.content import NO_LETTERHEAD, Letterhead

NO_LAB_NAMED = "The report does not name the lab. An administrator can set the letterhead."
LARGEST_LOGO_MB = 5
MOST_LOGO_MEGAPIXELS = 25
# Every issued PDF holds the logo. This is 300 dots to the inch at 100 mm.
_KEPT_PIXELS = 1200
_LONGEST_NAME, _LONGEST_ADDRESS, _MOST_ADDRESS_LINES = 120, 400, 6


@dataclass(frozen=True, repr=False)
class LetterheadInUse(Result):
    name: str
    address: str
    has_logo: bool
    logo: bytes | None = field(repr=False)
    """A PNG."""

    def sections(self) -> list[Section]:
        lines = [self.name, self.address, "With a logo." if self.has_logo else ""]
        return [Section("", "\n".join(filter(None, lines)) or "The lab has no letterhead yet.")]


def letterhead_of(database: Database) -> Letterhead:
    with database.snapshot() as connection:
        stored = letterheads.in_use(connection)
    return Letterhead(stored.name, stored.address, stored.logo) if stored else NO_LETTERHEAD


def set_letterhead(
    database: Database,
    name: str | None = None,
    address: str | None = None,
    logo: bytes | EllipsisType | None = ...,
) -> LetterheadInUse:
    """Change the parts that are given, and give the whole. An empty text, or None as the logo, removes that part."""
    if (name, address, logo) != (None, None, ...):
        database.actor.require("administrator")
        logo = _checked_logo(logo) if isinstance(logo, bytes) else logo
        with database.transaction("administrator") as connection:
            lock(connection, "letterhead")
            old = letterheads.in_use(connection) or NO_LETTERHEAD
            letterheads.add(
                connection,
                old.name if name is None else _checked_text(name, "name", _LONGEST_NAME, 1),
                old.address
                if address is None
                else _checked_text(address, "address", _LONGEST_ADDRESS, _MOST_ADDRESS_LINES),
                old.logo if isinstance(logo, EllipsisType) else logo,
                database.user,
            )
    now = letterhead_of(database)
    return LetterheadInUse(now.name, now.address, now.logo is not None, now.logo)


def _checked_text(text: str, what: str, longest: int, most_lines: int) -> str:
    lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
    if len("\n".join(lines)) > longest or len(lines) > most_lines or not "".join(lines).isprintable():
        room = "one line" if most_lines == 1 else f"up to {most_lines} lines"
        raise InputError(
            f"The lab's {what} is ordinary text of at most {longest} characters, on {room}. Retype it.",
            code="bad option",
        )
    return "\n".join(lines)


def _checked_logo(content: bytes) -> bytes:
    """Decode the picture and save it anew as a PNG, so that no later report can fail on it."""
    from PIL import Image, ImageOps

    too_large = InputError(
        f"A logo has at most {LARGEST_LOGO_MB} MB and {MOST_LOGO_MEGAPIXELS} megapixels. Save a smaller copy.",
        code="too large",
    )
    if len(content) > LARGEST_LOGO_MB * 10**6:
        raise too_large
    try:
        opened = Image.open(io.BytesIO(content), formats=("PNG", "JPEG"))
        if opened.width * opened.height > MOST_LOGO_MEGAPIXELS * 10**6:
            raise too_large
        image = ImageOps.exif_transpose(opened)
        if image.mode.startswith("I"):  # 16 bits of grey would be cut off at white.
            image = image.point(lambda value: value / 257)
        image = image.convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(
            "The logo is not a picture that labdb can print. Save it as PNG or JPEG.", code="no picture"
        ) from None
    image.thumbnail((_KEPT_PIXELS, _KEPT_PIXELS))
    image.save(kept := io.BytesIO(), "PNG")
    return kept.getvalue()
