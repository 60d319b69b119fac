"""`lab.reports`: the Python API to stored drafts and issued reports. Each method mirrors a command."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from labdb.analyses.common.overwriting import write_output
from labdb.analyses.common.sources import read_file
from labdb.db.database import Database
from labdb.workflows.issuing import finding, standing
from labdb.workflows.issuing.letterhead import LetterheadInUse, set_letterhead

if TYPE_CHECKING:
    from labdb.workflows.issuing.requests import MadeReport

FilePath = str | PathLike[str]


class Reports:
    """A lab's letterhead, stored drafts and issued reports. `lab.report` makes them."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def letterhead(
        self, *, name: str | None = None, address: str | None = None, logo: FilePath | None = None
    ) -> LetterheadInUse:
        """Give the lab's letterhead, after changing the parts that are given. An empty text removes one.

        Args:
            name: The lab's name.
            address: Its address, on one line or several.
            logo: A PNG or JPEG file of at most 5 MB.

        Example:
            >>> lab.reports.letterhead(name="Joining laboratory").name
            'Joining laboratory'
        """
        if logo is None:
            return set_letterhead(self._database, name, address)
        return set_letterhead(self._database, name, address, read_file(Path(logo)) if logo else None)

    def drafts(self, study: str | None = None) -> pd.DataFrame:
        """List the stored drafts, newest first, and say which are approved or out of date.

        Args:
            study: Only those of the study with this SQL name or title.

        Example:
            >>> made = lab.report("simulated_staircase", "draft.pdf", store_draft=True)
            >>> lab.reports.drafts()[["draft", "status"]].values.tolist()
            [[1, 'not approved']]
        """
        return standing.draft_table(standing.drafts(self._database, study))

    def get_draft(self, draft: int, path: FilePath, *, force: bool = False) -> None:
        """Write a stored draft's PDF, to read it before approving it.

        Args:
            draft: Its number, from `drafts`.
            path: The file to write.
            force: Write even over a backup.

        Example:
            >>> lab.reports.get_draft(1, "draft.pdf")
        """
        write_output(finding.pdf_path(path), finding.draft_file(self._database, draft), force=force)

    def approve(self, draft: int) -> None:
        """Approve a stored draft, as the account that `LABDB_USER` or the system's user name gives.

        Args:
            draft: Its number, from `drafts`. Somebody else must have drafted it.

        Example:
            >>> lab.reports.approve(1)  # doctest: +SKIP
        """
        from labdb.workflows.issuing.drafting import approve  # Slow to load.

        approve(self._database, draft)

    def issue(self, draft: int, path: FilePath, *, force: bool = False) -> "MadeReport":
        """Issue a stored draft, with its approval if it has one.

        Args:
            draft: Its number, from `drafts`.
            path: The PDF to write.
            force: Write even over a backup.

        Example:
            >>> lab.reports.issue(1, "report.pdf").number
            'R-0001'
        """
        from labdb.workflows.issuing.files import issue_draft  # Slow to load.

        return issue_draft(self._database, draft, Path(path), force=force)

    def discard(self, draft: int) -> None:
        """Remove a stored draft, with its approval.

        Args:
            draft: Its number, from `drafts`.

        Example:
            >>> lab.reports.discard(lab.report("simulated_staircase", "draft.pdf", store_draft=True).draft)
        """
        from labdb.workflows.issuing.drafting import discard  # Slow to load.

        discard(self._database, draft)

    def list(self, study: str | None = None) -> pd.DataFrame:
        """List the issued reports, newest first, and say which are superseded or have changed data.

        Args:
            study: Only those of the study with this SQL name or title.

        Example:
            >>> lab.reports.list()[["number", "revision", "status"]].values.tolist()
            [['R-0001', 1, 'current']]
        """
        return standing.issued_table(standing.issued(self._database, study))

    def get(self, number: str, path: FilePath, *, revision: int | None = None, force: bool = False) -> None:
        """Write an issued report's PDF, byte for byte as it was issued.

        Args:
            number: The report's number.
            path: The file to write.
            revision: By default, the newest.
            force: Write even over a backup.

        Example:
            >>> lab.reports.get("R-0001", "copy.pdf", revision=1)
        """
        write_output(
            finding.pdf_path(path), finding.issued_file(self._database, number, revision), force=force
        )
