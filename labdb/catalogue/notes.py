"""Tell the columns that hold private notes, which leave the lab only if that is chosen."""

import re

from anyascii import anyascii

from labdb.core.fields import Field

_NOTE = re.compile(
    r"notes?|memos?|comments?|remarks?|uwag[ai]|notatk[ai]|komentarze?"
    r"|\w*(?:bemerkung|anmerkung|notiz)(?:en)?|kommentare?|remarques?|commentaires?"
)


def names_a_note(title: str) -> bool:
    """Whether a column's title or SQL name has a word for notes, as `technician note` has."""
    return any(map(_NOTE.fullmatch, re.findall("[a-z]+", anyascii(title).lower())))


def is_note(field: Field) -> bool:
    """labdb's own `notes`, or a study's column of text that is named like it."""
    return field.type == "text" and any(map(names_a_note, (field.name, field.label)))
