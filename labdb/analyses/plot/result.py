"""A plot as its reader gets it: the figure, what its marks mean, and the numbers that are drawn."""

from base64 import b64encode
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from labdb.analyses.common.overwriting import write_output
from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.analyses.plot.cells import group_cells
from labdb.analyses.plot.curves import MeanCurve
from labdb.analyses.plot.groups import PlottedGroup
from labdb.analyses.plot.options import ErrorBars, PlotOptions, Style
from labdb.analyses.plot.rows import EPOCH, MILLISECOND, PlotRows
from labdb.core.errors import InputError, quoted
from labdb.core.print_layout import FIGURE_FORMATS
from labdb.core.result import Section, TableSet, jsonable
from labdb.core.wording import listed

if TYPE_CHECKING:
    from labdb.reporting.theme import Figure


@dataclass(frozen=True, repr=False, kw_only=True)
class Plot(RowsAnswer):
    style: Style
    error_bars: ErrorBars
    title: str
    x_title: str | None
    y_title: str
    notes: tuple[str, ...]
    """The figure's small print."""
    n: int | None
    groups: tuple[PlottedGroup, ...]
    mean_curves: tuple[MeanCurve, ...] = ()
    points: pd.DataFrame
    """Those that are drawn: `x`, `y`, `colour`, `panel` and `specimen`, with `runout` or a curve's `line`."""
    rows: PlotRows = field(repr=False)
    options: PlotOptions = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        found = super().to_dict()
        if self.rows.scale == "dates":
            found["points"] = jsonable(self.points.assign(x=EPOCH + self.points["x"] * MILLISECOND))
        return found

    def heading(self, *names: str) -> str:
        return ", ".join(self.data.fields[name].header for name in names)

    def tables(self) -> list[Section]:
        """In the figure's order, and under its labels."""
        order, relabel = list(self.options.order), self.options.relabel
        ranks = {
            name: {level: at for at, level in enumerate(dict.fromkeys([*order, *self._levels(name)]))}
            for name in self.rows.factors
        }
        groups = sorted(self.groups, key=lambda each: [ranks[name][each.levels[name]] for name in ranks])
        labelled = [
            replace(each, levels={name: relabel.get(level, level) for name, level in each.levels.items()})
            for each in groups
        ]
        table = self.by_group(
            labelled, group_cells(groups, self.options, self.units.get(str(self.options.y)))
        )
        return [Section(self.title, table.loc[:, table.ne("").any()])]

    def _levels(self, name: str) -> list[str]:
        return [group.levels[name] for group in self.groups]

    def table_set(self) -> TableSet:
        """A new label is text, as a level is."""
        tables = super().table_set()
        return replace(tables, texts=tables.texts.union(self.options.relabel.values()))

    @property
    def figure(self) -> "Figure":
        """As an Altair chart."""
        from labdb.analyses.plot.figures import plot_figure  # Slow to load.
        from labdb.reporting.theme import with_filter

        return with_filter(plot_figure(self), self.filter)

    def to_bytes(self, format: str) -> bytes:
        """The figure as `svg`, `pdf` or `png`."""
        from labdb.reporting.figure_files import figure_file
        from labdb.reporting.printing.arranging import check_levels
        from labdb.reporting.specs import self_contained

        spec = self_contained(self.figure)
        check_levels([spec], self.options)
        return figure_file(spec, format, self.options)

    def write(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Write the figure to a file.

        Args:
            path: Ends in .svg, .pdf or .png.
            force: Write even over a backup.
        """
        write_output(Path(path), self.to_bytes(figure_format(Path(path))), force=force)

    def _repr_html_(self) -> str:
        image = b64encode(self.to_bytes("svg")).decode()
        return f'<img src="data:image/svg+xml;base64,{image}">{super()._repr_html_()}'


def figure_format(path: Path) -> str:
    if (format := path.suffix.lower().removeprefix(".")) not in FIGURE_FORMATS:
        endings = listed((f".{each}" for each in FIGURE_FORMATS), "or")
        message = f"A figure cannot be written as {quoted(path.name)}. End its name with {endings}."
        raise InputError(message, code="bad option")
    return format
