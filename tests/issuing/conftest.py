import pytest

from labdb.reporting.documents.content import Document, Paragraph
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

    def untypeset(_database, study, options, *given):
        blocks = [Paragraph(repr((study, options, *given)))]
        return Document(study, False, blocks, customer=options.customer, order=options.order)

    monkeypatch.setattr(requests, "report", untypeset)
    monkeypatch.setattr(requests, "document_file", lambda document, _format: document.blocks[0].text.encode())


@pytest.fixture
def pdf(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "report.pdf"
