import pytest

from labdb.workflows.issuing import requests
from tests.accounts.conftest import cheap_hashes, people  # noqa: F401
from tests.accounts.people import RESULTS


@pytest.fixture
def joints(lab, write):
    """The number of the import that made the study."""
    return lab.import_file(write(RESULTS), "joints").import_id


@pytest.fixture
def plain_files(monkeypatch):
    """A report's file is the text of what it is made from. Typesetting would take most of each test's time."""

    class Untypeset:
        omissions = ()

        def __init__(self, _database, *given):
            self.text = repr(given)

    monkeypatch.setattr(requests, "report", Untypeset)
    monkeypatch.setattr(requests, "document_file", lambda document, _format: document.text.encode())


@pytest.fixture
def pdf(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "report.pdf"
