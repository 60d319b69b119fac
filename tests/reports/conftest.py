import pytest

from labdb.reporting.documents.content import Facts, Grid, Heading, Paragraph, Signatures
from labdb.workflows.reports.building import report
from labdb.workflows.reports.options import ReportOptions


class Read:
    """A report's content, to look things up in."""

    def __init__(self, document):
        self.document, self.blocks = document, document.blocks
        self.facts = {name: value for each in self.of(Facts) for name, value in each.pairs}
        self.text = "\n".join(each.text for each in self.of(Heading | Paragraph))
        self.first_page = repr(self.blocks[: self.blocks.index(self.of(Signatures)[0])])
        appendix = next(each for each in self.of(Heading) if each.is_appendix)
        self.body = repr(self.blocks[: self.blocks.index(appendix)])

    def of(self, kind):
        return [block for block in self.blocks if isinstance(block, kind)]

    def table(self, caption):
        [grid] = [each for each in self.of(Grid) if caption in each.caption]
        return [dict(zip((each.heading for each in grid.columns), row, strict=True)) for row in grid.rows]


@pytest.fixture
def read(database):
    return lambda study, **options: Read(report(database, study, ReportOptions(**options)))


@pytest.fixture
def joints(lab, write):
    """The means are 11 and 22 kN, and the SDs 1 and 2 kN."""
    path = write(
        """
        specimen,series,material,overlap [mm],width [mm],failure load [kN]
        A1,żółć,2024-T4,10,25,10
        A2,żółć,2024-T4,10,25,11
        A3,żółć,2024-T4,10,25,12
        B1,клей,2024-T4,20,25,20
        B2,клей,2024-T4,20,25,22
        B 3&#,клей,2024-T4,20,25,24
        """
    )
    lab.import_file(path, "joints")
    return path
