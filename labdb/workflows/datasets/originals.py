"""Choose the original files that go into a data set. One is never altered, so it goes whole or not at all."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from labdb.catalogue.notes import names_a_note
from labdb.core.errors import quoted
from labdb.core.wording import listed
from labdb.db import imports, sources
from labdb.db.studies import StudyRecord
from labdb.workflows.datasets.package import FORMAT, ORIGINAL_WITH_NOTES, Package


def add_originals(
    package: Package, connection: sa.Connection, study: StudyRecord, *, has_notes: bool, notes: bool
) -> list[str]:
    """Returns a sentence for those that are left out. `notes` lets those in that may hold private notes."""
    uses = sources.columns_of_files(connection, study)
    private = {
        "they hold notes": _with_notes(connection, study, uses, has_notes),
        "one of their columns was not imported": {
            digest for digest, use in uses if use["stored_as"] == "ignored"
        },
    }
    reasons = {"they also hold other studies' data": sources.files_of_other_studies(connection, study)}
    reasons |= {} if notes else private
    # The tables and curves of a data set that the study came from are written anew.
    rewritten = sources.files_in_format(connection, FORMAT)
    withheld: dict[str, list[str]] = {}
    for digest, file in {each.sha256: each for each in sources.source_files(connection, study)}.items():
        if digest in rewritten:
            continue
        if reason := next((why for why, digests in reasons.items() if digest in digests), None):
            withheld.setdefault(reason, []).append(quoted(file.file_name))
        else:
            is_private = any(digest in digests for digests in private.values())
            own = {"holds": "original", "file": file.file_name, "has_notes": is_private}
            title = f"{file.file_name}, as it was imported"
            package.add(
                "originals", file.file_name, imports.file_content(connection, digest), title, labdb=own
            )
    return [
        f"Original files are left out where {why}: {listed(names, most=5)}."
        for why, names in withheld.items()
    ]


def _with_notes(
    connection: sa.Connection, study: StudyRecord, uses: Sequence[tuple[str, dict[str, Any]]], has_notes: bool
) -> set[str]:
    """A run sheet has a column for notes, which holds none unless the study has ever had one."""
    found = sources.files_in_format(connection, ORIGINAL_WITH_NOTES)
    if has_notes or any(map(names_a_note, sources.changed_columns(connection, study))):
        texts = ((digest, f"{use['name']} {use['title']}") for digest, use in uses if use["type"] == "text")
        found.update(digest for digest, names in texts if names_a_note(names))
    return found
