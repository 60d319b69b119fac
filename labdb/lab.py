"""The Python API to a lab's database. Each method mirrors a command."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

import pandas as pd

from labdb.analyses.common.overwriting import check_export_output, write_output
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.common.sources import read_file
from labdb.catalogue.registers import register_named
from labdb.core.dataset import valid_rows
from labdb.core.filters import Where
from labdb.core.names import as_names
from labdb.core.search import MOST_LISTED, Search
from labdb.db.database import Database
from labdb.db.user_query import run_query
from labdb.lab_reports import FilePath, Reports
from labdb.readers.dialect import Dialect, FileOptions
from labdb.workflows import (
    comparing,
    corrections,
    exporting,
    history,
    specimens,
    studies,
    undo,
    undo_edits,
    value_edits,
)
from labdb.workflows.columns import renaming
from labdb.workflows.columns.adding import add_column
from labdb.workflows.columns.finding import column_table
from labdb.workflows.columns.formulas import change_formula
from labdb.workflows.columns.results import ColumnEdit
from labdb.workflows.columns.splitting import split
from labdb.workflows.corrections import Correction, Place
from labdb.workflows.database import open_database, server_key
from labdb.workflows.datasets.writing import DatasetOptions
from labdb.workflows.edits import Edited, edit_table
from labdb.workflows.evaluation.results import Evaluations
from labdb.workflows.evaluation.settings import evaluate
from labdb.workflows.importing.options import ImportOptions, NamedBy, Near, OnConflict, ReadAs
from labdb.workflows.importing.report import ImportReport
from labdb.workflows.importing.run import import_paths
from labdb.workflows.kind_change import KindChange, change_kind
from labdb.workflows.registers import entries
from labdb.workflows.registers.importing import RegisterImport, import_register
from labdb.workflows.saved import keeping
from labdb.workflows.saved.results import Rerun, SavedAnalysis
from labdb.workflows.twins import Twins, find_twins, keep_apart, merge

if TYPE_CHECKING:
    from labdb.analyses.augment.adding import Augmentation
    from labdb.analyses.plan.planning import Plan
    from labdb.workflows.backups import BackupReport
    from labdb.workflows.issuing.requests import MadeReport


def connect(url: str | None = None) -> "Lab":
    """Open a lab's database.

    Args:
        url: The URL of a PostgreSQL server. By default `LABDB_URL`, or else labdb's private cluster, which is
            started if need be.

    Example:
        >>> with labdb.connect() as lab:
        ...     len(lab.table("simulated_lap_shear"))
        42
    """
    return Lab(open_database(url), server_key(url) if url else None)


class Lab:
    """A lab's database, from `labdb.connect()`. A study is named by its SQL name or its title.

    The methods' examples run in a clone of labdb, on the sample studies that `labdb up --demo` loads.
    """

    def __init__(self, database: Database, server: str | None = None) -> None:
        self._database, self._server = database, server
        self.reports = Reports(database)
        """The letterhead, stored drafts and issued reports."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. The private cluster keeps running.

        Example:
            >>> another = labdb.connect()
            >>> another.close()
        """
        self._database.close()

    def import_file(
        self,
        path: FilePath | Sequence[FilePath],
        study: str,
        *,
        kind: str | None = None,
        read_as: ReadAs | None = None,
        mapping: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        on_conflict: OnConflict = "refuse",
        reason: str | None = None,
        as_new: bool = False,
        pairs: Mapping[str, str] | None = None,
        near: Near | None = None,
        named_by: NamedBy | None = None,
        key: str | None = None,
        dry_run: bool = False,
        **file_options: Unpack[FileOptions],
    ) -> ImportReport:
        """Import a file, a folder, a ZIP archive or a list of them, all or nothing. A new study is created.

        Raises InputError, with every problem, if anything is wrong. A dry run returns them in its report.

        Args:
            path: What to import.
            study: The SQL name or title of the study that the rows go to.
            kind: The kind of test, such as "lap_shear". By default the columns tell it.
            read_as: "table" for a row for each test, or "curve" for one test's recording. By default it is
                detected.
            mapping: By header, the SQL name of the field or variable that a column holds, or "ignore".
            units: By header, the unit that a column is in, as in {"load": "kN"}.
            on_conflict: Where a value differs from the stored one: "refuse" the import, "keep" the stored
                value, or "replace" it.
            reason: Why, for the history. "replace" needs it.
            as_new: Store the rows as further tests, even where they look like stored ones.
            pairs: By curve, as the report's `pairings` call it, the code of its specimen. "" leaves it out.
            near: For names that nearly match a specimen's code: "join" them, or keep them "apart".
            named_by: Where a curve's header and its file's name disagree: go by the "header" or the "file".
            key: A column such as "panel". Each row's values go to all the specimens that have its value there.
            dry_run: Report what would be stored, and store nothing.
            **file_options: How the files are read, where that is not to be detected: `encoding` ("cp1250"),
                `separator` (";" or "tab"), `decimal` ("." or ","), `date_order` ("dmy" or "mdy"), `header_row`
                (counted from 1), `sheet`, `range` ("B3:F40"), `skip` (sheets or cells to set aside), `columns` (a
                name for each), `set` (by column, a value for every row), and `layout` (the answers to
                questions about it).

        Example:
            >>> lab.import_file("data_samples/simulated/simulated_lap_shear.csv", study="joints").rows
            42
        """
        dialect = Dialect(**file_options)
        options = ImportOptions(
            kind,
            read_as,
            dialect,
            mapping or {},
            units or {},
            on_conflict,
            reason,
            as_new,
            pairs or {},
            near,
            named_by,
            key,
        )
        paths = [path] if isinstance(path, str | PathLike) else path
        report = import_paths(self._database, paths, study, options, dry_run=dry_run)
        if report.is_refused and not dry_run:
            raise report.refusal()
        return report

    def store_plan(self, plan: "Plan", study: str) -> "Plan":
        """Make a plan's runs planned tests. Save the sheet of the plan that is returned, which has their codes.

        Args:
            plan: What `labdb.plan` gave.
            study: The SQL name or title of the study. A new one is created.

        Example:
            >>> plan = labdb.plan("factorial", {"overlap [mm]": [10, 20, 30]}, replicates=2)
            >>> stored = lab.store_plan(plan, "overlaps")
            >>> len(lab.table("overlaps", all_tests=True))
            6
        """
        from labdb.workflows.plans import store_plan  # The libraries of designs are slow to load.

        return store_plan(self._database, plan, study)

    def augment(self, study: str, add: str, *, dry_run: bool = False, **options: Any) -> "Augmentation":
        """Add runs to a study as a new block of planned tests, in one step that `undo` takes back.

        Args:
            study: The study's SQL name or title.
            add: "axial", "fold-over", "centre" or "optimal".
            dry_run: Choose the runs, and store nothing.
            options: The other arguments of `labdb.augment`, such as `factors`, `hold`, `runs` and `seed`.

        Example:
            >>> plan = labdb.plan("factorial", {"overlap [mm]": "10:30", "cure [min]": "20:60"})
            >>> stored = lab.store_plan(plan, "cure")
            >>> len(lab.augment("cure", "axial").sheet)
            7
        """
        from labdb.stats.additions.options import AugmentOptions
        from labdb.workflows import augmenting  # The libraries of designs are slow to load.

        chosen = AugmentOptions.of({"add": add, **options})
        return augmenting.augment_study(self._database, study, chosen, dry_run=dry_run)

    def undo(
        self,
        import_id: int | None = None,
        *,
        edit: int | None = None,
        force: bool = False,
        keep_later: bool = False,
    ) -> undo.Undone | undo_edits.EditUndone:
        """Take an import or an edit back.

        Args:
            import_id: The import's number, from its report or from `imports`.
            edit: The edit's number, from its result or from `edits`.
            force: Let corrections and photos that came later go with it.
            keep_later: Leave the cells of an edit that have changed again since.

        Example:
            >>> report = lab.import_file("data_samples/simulated/simulated_ozone.csv", study="mistake")
            >>> undone = lab.undo(report.import_id)
        """
        return undo_edits.undo_either(self._database, import_id, edit, force=force, keep_later=keep_later)

    def studies(self) -> pd.DataFrame:
        """List every study, with the number of its specimens and tests, and its reports whose data have changed.

        Example:
            >>> "simulated_ozone" in set(lab.studies()["study"])
            True
        """
        return studies.study_list(self._database)

    def table(self, study: str | list[str], *, all_tests: bool = False) -> pd.DataFrame:
        """Give a study's valid tests, one to a row, with the columns under their SQL names.

        Args:
            study: The study's SQL name or title. Or several, in a list or as "a+b", or "find:SEARCH".
            all_tests: Give the planned and excluded tests too.

        Example:
            >>> lab.table("simulated_lap_shear")["failure_load_n"].head(2).tolist()
            [3468.0, 3865.0]
        """
        table = comparing.table_of(self._database, study)
        table = replace(table, source=replace(table.source, server=self._server))
        return (table if all_tests else valid_rows(table)[0]).to_frame()

    def sql(self, query: str) -> pd.DataFrame:
        """Run one query as the read-only role.

        Args:
            query: One SELECT on the views in `lab` and `study`.

        Example:
            >>> lab.sql("SELECT count(*) AS n FROM study.simulated_lap_shear")["n"].tolist()
            [42]
        """
        return run_query(self._database, query).frame

    def export(
        self,
        study: str,
        path: FilePath,
        *,
        format: str | None = None,
        summaries: bool = False,
        licence: str | None = None,
        credit: str | None = None,
        notes: bool = False,
        names: bool = False,
        originals: bool = True,
        force: bool = False,
    ) -> Sequence[str]:
        """Write every test of a study with its status, or the whole study as a data set to publish.

        Args:
            study: The study's SQL name or title.
            path: The file to write.
            format: "csv", "xlsx", "parquet" or "dataset". By default as the path's ending says: ".zip" for a data set.
            summaries: Write the series of which only n, mean and SD are known, in place of the tests.
            licence: A data set's, by its SPDX name, such as "CC-BY-4.0".
            credit: Who made a data set. By default as the study says, or else the lab of the letterhead.
            notes: Put the notes on tests into a data set, and the original files that hold them.
            names: Put the history, with the names of accounts, into a data set.
            originals: Put the original files into a data set.
            force: Write even over a backup.

        Returns:
            For a data set: what was left out, and what to look at before publishing.

        Example:
            >>> _ = lab.export("simulated_lap_shear", "joints.xlsx")
        """
        if not force:
            check_export_output(Path(path))
        options = DatasetOptions(licence, credit, notes, names, originals)
        content, warnings = exporting.exported(
            self._database, study, Path(path), format, options, summaries=summaries
        )
        write_output(Path(path), content, force=force)
        return warnings

    def correct(
        self,
        study: str,
        specimen: str,
        column: str,
        value: object,
        *,
        reason: str,
        kind: str | None = None,
        repeat: int | None = None,
        reading: int | None = None,
        was: object = ...,
    ) -> Correction:
        """Change one value, and record the change in the history.

        Args:
            study: The study's SQL name or title.
            specimen: The specimen's code.
            column: The column's name. With a unit, as in "failure load [kN]", the value is in that unit.
            value: The new value, or None to empty it.
            reason: Why, for the history.
            kind: The kind of test, such as "lap_shear", if the specimen has several.
            repeat: The test's repeat number, if the specimen has several of that kind.
            reading: The reading's number, in a test that has readings.
            was: Refuse unless this is still the stored value.

        Example:
            >>> lab.correct("simulated_ozone", "OZ01", "failure_load_n", 3862, reason="digits swapped").old
            3826.0
        """
        return corrections.correct(
            self._database, Place(study, specimen, kind, repeat, reading), column, value, reason, was=was
        )

    def edit(
        self,
        study: str,
        values: Mapping[str, object],
        *,
        where: Where | None = None,
        reason: str = "",
        shared: bool = False,
        dry_run: bool = False,
    ) -> Edited:
        """Give all rows that pass a filter the same values, as one edit that `undo` takes back.

        Args:
            study: The study's SQL name or title.
            values: The new value of each column, or None to empty it. A column's name may give the unit.
            where: Only these rows, such as {"series": "ozone"}. Planned and excluded tests count too.
            reason: Why, for the history. A dry run needs none.
            shared: Change a specimen's value even if the filter takes only some of its tests.
            dry_run: Tell what would change, and store nothing.

        Example:
            >>> done = lab.edit("simulated_ozone", {"lot": "L7"}, where=["specimen=OZ01"], reason="from the label")
            >>> lab.undo(edit=done.edit_id).rows
            1
        """
        return value_edits.edit_rows(
            self._database, study, where, values, reason, shared=shared, dry_run=dry_run
        )

    def edits(self, study: str) -> pd.DataFrame:
        """List a study's edits, newest first.

        Args:
            study: The study's SQL name or title.

        Example:
            >>> len(lab.edits("simulated_sn_curve"))
            0
        """
        return edit_table(self._database, study)

    def twins(self, study: str) -> Twins:
        """Point out levels that seem to be one thing, spelled in several ways.

        Args:
            study: The study's SQL name or title.

        Example:
            >>> lab.twins("simulated_ozone").groups
            ()
        """
        return find_twins(self._database, study)

    def merge(
        self,
        study: str,
        column: str,
        levels: Sequence[str],
        *,
        into: str,
        reason: str = "",
        dry_run: bool = False,
    ) -> Edited:
        """Give several levels of a column one spelling, as an edit that later imports follow.

        Args:
            study: The study's SQL name or title.
            column: A column of words, such as "series".
            levels: The spellings to do away with, exactly as they are stored.
            into: The spelling to keep, which may be a new one.
            reason: Why, for the history. A dry run needs none.
            dry_run: Tell what would change, and store nothing.

        Example:
            >>> lab.merge("simulated_lap_shear", "series", ["bonded 16"], into="glued 16", dry_run=True).rows > 0
            True
        """
        return merge(self._database, study, column, as_names(levels), into, reason, dry_run=dry_run)

    def keep_apart(self, study: str, column: str, levels: Sequence[str], *, reason: str) -> Edited:
        """Say that levels which look alike are different, so that they are not pointed out again.

        Args:
            study: The study's SQL name or title.
            column: A column of words, such as "series".
            levels: Two or more of its levels, exactly as they are stored.
            reason: Why, for the history.

        Example:
            >>> noted = lab.keep_apart("simulated_lap_shear", "series", ["bonded 16", "bonded 32"], reason="two joints")
        """
        return keep_apart(self._database, study, column, as_names(levels), reason)

    def exclude(
        self, study: str, specimen: str, *, reason: str, kind: str | None = None, repeat: int | None = None
    ) -> Correction:
        """Keep a test out of every analysis.

        Args:
            study: The study's SQL name or title.
            specimen: The specimen's code.
            reason: Why, for the history.
            kind: The kind of test, such as "lap_shear", if the specimen has several.
            repeat: The test's repeat number, if the specimen has several of that kind.

        Example:
            >>> change = lab.exclude("simulated_ozone", "OZ02", reason="slipped in the grip")
        """
        return corrections.set_excluded(self._database, Place(study, specimen, kind, repeat), True, reason)

    def columns(self, study: str) -> pd.DataFrame:
        """List a study's own columns and its formulas.

        Args:
            study: The study's SQL name or title.

        Example:
            >>> own = lab.columns("simulated_lap_shear")
        """
        return column_table(self._database, study)

    def add_column(
        self,
        study: str,
        title: str,
        formula: str | None = None,
        *,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> ColumnEdit:
        """Add a column that is worked out from others whenever the study is read, or an empty one to fill in.

        Args:
            study: The study's SQL name or title.
            title: With the unit that the values are converted to. With none, they keep the formula's own.
            formula: Of the study's columns, by their titles or SQL names. With none, the column is empty, and
                holds numbers if the title has a unit or `[-]`.
            reason: Why, for the history.
            dry_run: Only show what it would give.

        Example:
            >>> lab.add_column("simulated_lap_shear", "load per width", "failure load / width").columns
            ('load_per_width_n_mm',)
        """
        return add_column(self._database, study, title, formula, reason, dry_run=dry_run)

    def change_formula(
        self, study: str, column: str, formula: str, *, reason: str, dry_run: bool = False
    ) -> ColumnEdit:
        """Give a formula column another formula. Its name and unit stay.

        Args:
            study: The study's SQL name or title.
            column: The column's SQL name or title.
            formula: The new formula.
            reason: Why, for the history.
            dry_run: Only show what it would give.

        Example:
            >>> edit = lab.change_formula(
            ...     "simulated_lap_shear", "load per width", "failure load / 25 [mm]", reason="the nominal width"
            ... )
        """
        return change_formula(self._database, study, column, formula, reason, dry_run=dry_run)

    def rename_column(
        self, study: str, column: str, title: str, *, reason: str, dry_run: bool = False
    ) -> ColumnEdit:
        """Give one of a study's own columns another title, and the SQL name that follows from it.

        Args:
            study: The study's SQL name or title.
            column: The column's SQL name or title.
            title: The new title. The unit stays.
            reason: Why, for the history.
            dry_run: Only say what would happen.

        Example:
            >>> lab.rename_column("simulated_lap_shear", "load per width", "line load", reason="shorter").columns
            ('line_load_n_mm',)
        """
        return renaming.rename(self._database, study, column, title, reason, dry_run=dry_run)

    def split_column(
        self,
        study: str,
        column: str,
        *,
        reason: str,
        by: str | None = None,
        into: Sequence[str] = (),
        pattern: str | None = None,
        skip_misfits: bool = False,
        dry_run: bool = False,
    ) -> ColumnEdit:
        """Make new columns of the parts of a text, such as a specimen's code.

        Args:
            study: The study's SQL name or title.
            column: The column to split, which stays as it is.
            reason: Why, for the history.
            by: The separator, such as "_".
            into: A title for each part in turn. One with a unit holds numbers, and "" skips a part.
            pattern: In place of `by` and `into`, such as "P{panel}-{#}".
            skip_misfits: Leave the new columns empty where a text does not fit.
            dry_run: Only show what it would give.

        Example:
            >>> edit = lab.split_column(
            ...     "simulated_lap_shear", "specimen", pattern="LS{coupon#}", reason="to sort by", dry_run=True
            ... )
            >>> edit.preview["coupon"][0]
            '01'
        """
        return split(
            self._database,
            study,
            column,
            reason,
            into=as_names(into),
            by=by,
            pattern=pattern,
            skip_misfits=skip_misfits,
            dry_run=dry_run,
        )

    def drop_column(self, study: str, column: str, *, reason: str, dry_run: bool = False) -> ColumnEdit:
        """Remove one of a study's own columns, or a formula. The history keeps its values.

        Args:
            study: The study's SQL name or title.
            column: The column's SQL name or title.
            reason: Why, for the history.
            dry_run: Only say what would happen.

        Example:
            >>> edit = lab.drop_column("simulated_lap_shear", "line load", reason="no longer needed")
        """
        return renaming.drop(self._database, study, column, reason, dry_run=dry_run)

    def change_kind(
        self,
        study: str,
        kind: str,
        *,
        reason: str,
        where: Where | None = None,
        mapping: Mapping[str, str] | None = None,
    ) -> KindChange:
        """Make stored tests of another kind. Their values move to its columns, or else become variables.

        Args:
            study: The study's SQL name or title.
            kind: The new kind, such as "tensile".
            reason: Why, for the history.
            where: The tests to change, as in {"kind": "general"}. By default all, which must be of one kind.
            mapping: The new kind's result that a column is, where its title does not say.

        Example:
            >>> change = lab.change_kind("simulated_ozone", "peel", reason="a slip", where={"specimen": "OZ11"})
            >>> change = lab.change_kind("simulated_ozone", "lap_shear", reason="no slip", where={"specimen": "OZ11"})
        """
        return change_kind(self._database, study, kind, reason, where, mapping)

    def include(
        self, study: str, specimen: str, *, reason: str, kind: str | None = None, repeat: int | None = None
    ) -> Correction:
        """Restore an excluded test.

        Args:
            study: The study's SQL name or title.
            specimen: The specimen's code.
            reason: Why, for the history.
            kind: The kind of test, such as "lap_shear", if the specimen has several.
            repeat: The test's repeat number, if the specimen has several of that kind.

        Example:
            >>> change = lab.exclude("simulated_ozone", "OZ03", reason="slipped in the grip")
            >>> change = lab.include("simulated_ozone", "OZ03", reason="that was another specimen")
        """
        return corrections.set_excluded(self._database, Place(study, specimen, kind, repeat), False, reason)

    def evaluate(
        self,
        study: str,
        *,
        kind: str | None = None,
        specimen: str | None = None,
        repeat: int | None = None,
        settings: Mapping[str, object] | None = None,
        reason: str | None = None,
        refresh: bool = False,
    ) -> Evaluations:
        """Give the values derived from curves and readings, with their methods, settings and checks.

        Args:
            study: The study's SQL name or title.
            kind: Only tests of this kind.
            specimen: Only the tests of the specimen with this code.
            repeat: Only tests with this repeat number.
            settings: The method's settings to keep for these tests, which are derived again. None leaves one
                to the method.
            reason: Why the settings change, for the history.
            refresh: Derive again what is out of date.

        Example:
            >>> found = lab.evaluate("simulated_lap_curves", specimen="B1", settings={"drop_percent": 10})
            >>> found.evaluations[0].settings["drop_percent"] == 10
            True
        """
        return evaluate(
            self._database,
            study,
            kind=kind,
            specimen=specimen,
            repeat=repeat,
            settings=settings,
            reason=reason,
            refresh=refresh,
        )

    def attach_photo(
        self,
        study: str,
        specimen: str,
        path: FilePath,
        *,
        caption: str | None = None,
        kind: str | None = None,
        repeat: int | None = None,
    ) -> None:
        """Keep a photo, such as of a fracture surface, with a test.

        Args:
            study: The study's SQL name or title.
            specimen: The specimen's code.
            path: A JPEG, PNG or TIFF file.
            caption: What the photo shows.
            kind: The kind of test, such as "lap_shear", if the specimen has several.
            repeat: The test's repeat number, if the specimen has several of that kind.

        Example:
            >>> lab.attach_photo("simulated_ozone", "OZ01", "fracture.jpg", caption="After the test")
        """
        path = Path(path)
        specimens.attach_photo(
            self._database, Place(study, specimen, kind, repeat), path.name, read_file(path), caption
        )

    def find(
        self,
        text: str = "",
        *,
        code: str = "",
        adhesive: str = "",
        material: str = "",
        lot: str = "",
        machine: str = "",
        operator: str = "",
        since: str = "",
        until: str = "",
        most: int = MOST_LISTED,
    ) -> pd.DataFrame:
        """Find the specimens of any study that meet all that is given.

        A text is any part of a value, or in double quotes the whole of one. In `attrs`, "found" is their
        number, and "name" is the source under which `table` and every analysis take all their tests.

        Args:
            text: In any of the columns below, or in the series or batch.
            code: In the specimen's code.
            adhesive: In the adhesive.
            material: In either part's material.
            lot: In the material's or the adhesive's lot.
            machine: In the machine of one of its tests.
            operator: In the operator of that test.
            since: The first day on which that test may have been run, as in "2026-03-31".
            until: The last such day.
            most: How many specimens to list at most.

        Example:
            >>> set(lab.find("OZ01")["specimen"])
            {'OZ01'}
        """
        asked = Search(text, code, adhesive, material, lot, machine, operator, since, until)
        found = comparing.find(self._database, asked, most)
        found.rows.attrs = {"found": found.count, "name": asked.name}
        return found.rows

    def import_register(
        self,
        register: str,
        path: FilePath,
        *,
        on_conflict: OnConflict = "refuse",
        reason: str | None = None,
        dry_run: bool = False,
        **file_options: Unpack[FileOptions],
    ) -> RegisterImport:
        """Add a file's entries to the register of lots or of equipment, all or nothing.

        Args:
            register: "lots" or "equipment".
            path: A table of lot, product and expiry, or of equipment, certificate, calibrated, due and uncertainty [%].
            on_conflict: "refuse", "keep" or "replace", where a value differs from the stored one.
            reason: Why stored values are replaced.
            dry_run: Only say what would change.
            **file_options: How to read the file, as for `import_file`.

        Example:
            >>> from pathlib import Path
            >>> size = Path("lots.csv").write_text("lot,product,expiry\\nL2207,Fixal 20,2026-02-15")
            >>> lab.import_register("lots", "lots.csv").new
            1
        """
        source = Path(path).name, read_file(Path(path)), Dialect(**file_options)
        return import_register(
            self._database,
            register_named(register),
            *source,
            on_conflict=on_conflict,
            reason=reason,
            dry_run=dry_run,
        )

    def register(self, register: str) -> pd.DataFrame:
        """List a register's entries.

        Args:
            register: "lots" or "equipment".

        Example:
            >>> list(lab.register("lots").columns)
            ['lot', 'product', 'expiry']
        """
        chosen = register_named(register)
        return entries.entry_table(chosen, entries.entries(self._database, chosen))

    def uses(self, register: str, name: str) -> pd.DataFrame:
        """List every specimen that used a lot, or every test that used a machine, in all studies.

        Args:
            register: "lots" or "equipment".
            name: The lot or the machine, in any case and spacing. It need not be in the register.
                The result's `attrs["warning"]` names likely other spellings of it, whose uses are left out.

        Example:
            >>> change = lab.correct("simulated_ozone", "OZ01", "adhesive lot", "L2207", reason="from its label")
            >>> lab.uses("lots", "l 2207")["specimen"].tolist()
            ['OZ01']
        """
        chosen = register_named(register)
        uses = entries.uses_of(self._database, chosen, name)
        uses.attrs = {"warning": entries.missed_spellings(self._database, chosen, name)}
        return uses

    def history(self, study: str, specimen: str | None = None) -> pd.DataFrame:
        """List who changed what, when and why.

        Args:
            study: The study's SQL name or title.
            specimen: Only the changes to the specimen with this code.

        Example:
            >>> change = lab.exclude("simulated_ozone", "OZ04", reason="cracked")
            >>> set(lab.history("simulated_ozone", "OZ04")["reason"])
            {'cracked'}
        """
        return history.changes(self._database, study, specimen)

    def imports(self, study: str | None = None) -> pd.DataFrame:
        """List the imports, newest first.

        Args:
            study: Only those into the study with this SQL name or title.

        Example:
            >>> len(lab.imports("simulated_lap_shear"))
            1
        """
        return history.import_table(history.import_records(self._database, study))

    def edit_study(
        self,
        study: str,
        *,
        title: str | None = None,
        description: str | None = None,
        origin: str | None = None,
        credit: str | None = None,
        archived: bool | None = None,
        locked: bool | None = None,
        reason: str | None = None,
    ) -> None:
        """Retitle, describe, lock or archive a study. What is not given stays, and so does the SQL name.

        Args:
            study: The study's SQL name or title.
            title: A new title.
            description: What the study is about.
            origin: "measured", "published" or "simulated".
            credit: Who made the data.
            archived: Whether it is put away: out of the lists, and closed to changes.
            locked: Whether it is finished: in view, and closed to changes.
            reason: Why, for the history. If a study is unlocked without one, the history says so.

        Example:
            >>> lab.edit_study("simulated_welds", description="Laser welds in dual-phase steel", locked=True)
        """
        studies.edit_study(
            self._database,
            study,
            title=title,
            description=description,
            origin=origin,
            credit=credit,
            archived=archived,
            locked=locked,
            reason=reason,
        )

    def delete_study(self, study: str) -> None:
        """Delete a study that holds no specimens, summaries, saved analyses or issued reports.

        Args:
            study: The study's SQL name or title.

        Example:
            >>> lab.move_specimens("simulated_ozone", ["OZ05"], to="aside", reason="in doubt")
            >>> lab.move_specimens("aside", ["OZ05"], to="simulated_ozone", reason="sound after all")
            >>> lab.delete_study("aside")
        """
        studies.delete_study(self._database, study)

    def move_specimens(self, study: str, specimens: Sequence[str], *, to: str, reason: str) -> None:
        """Move specimens, with all their tests, to another study.

        Args:
            study: The SQL name or title of the study that they are in.
            specimens: Their codes.
            to: The study that they go to. A new one is created.
            reason: Why, for the history.

        Example:
            >>> lab.move_specimens("simulated_ozone", ["OZ06", "OZ07"], to="trials", reason="made for practice")
            >>> lab.table("trials")["specimen"].tolist()
            ['OZ06', 'OZ07']
        """
        studies.move_specimens(self._database, study, as_names(specimens), to, reason)

    def backup(self, path: FilePath, *, force: bool = False) -> "BackupReport":
        """Write everything into one file, for `labdb restore`.

        Args:
            path: The file to write. This lab's earlier backup of that name is replaced.
            force: Replace any other file too.

        Example:
            >>> report = lab.backup("lab.zip")
        """
        from labdb.workflows.backups import back_up

        return back_up(self._database, Path(path), force=force)

    def save_analysis(self, study: str, name: str, method: str, /, **settings: Any) -> SavedAnalysis:
        """Run an analysis on a study, and keep the result.

        Args:
            study: The study's SQL name or title.
            name: A name that no other saved analysis of the study has.
            method: The name of the analysis's function, such as "anova", "fit" or "lap_shear".
            settings: The arguments of that function, such as `labdb.anova`, apart from its data.

        Example:
            >>> saved = lab.save_analysis("simulated_staircase", "Strength", "staircase", factors=["joint"])
            >>> saved.name
            'Strength'
        """
        table = studies.study_table(self._database, study)
        return keeping.save(self._database, name, table, Recipe.of(method, settings))

    def analyses(self, study: str | None = None) -> pd.DataFrame:
        """List the saved analyses, and say which are out of date.

        Args:
            study: Only those of the study with this SQL name or title.

        Example:
            >>> saved = lab.save_analysis("simulated_staircase", "By joint", "staircase", factors=["joint"])
            >>> "By joint" in set(lab.analyses("simulated_staircase")["name"])
            True
        """
        return keeping.analysis_table(keeping.saved_analyses(self._database, study))

    def analysis(self, study: str, name: str) -> SavedAnalysis:
        """Give a saved analysis, with its result as it was saved.

        Args:
            study: The study's SQL name or title.
            name: The name that the analysis is saved under.

        Example:
            >>> saved = lab.save_analysis("simulated_staircase", "March", "staircase", factors=["joint"])
            >>> lab.analysis("simulated_staircase", "March").settings["factors"]
            ['joint']
        """
        return keeping.find(self._database, study, name)

    def rerun_analysis(self, study: str, name: str, *, save: str | None = None) -> Rerun:
        """Run a saved analysis on the data as they are. The saved result stays.

        Args:
            study: The study's SQL name or title.
            name: The name that the analysis is saved under.
            save: A name under which to keep the new result too.

        Example:
            >>> saved = lab.save_analysis("simulated_staircase", "April", "staircase", factors=["joint"])
            >>> rerun = lab.rerun_analysis("simulated_staircase", "April", save="May")
        """
        return keeping.rerun(self._database, study, name, save)

    def plan_confirmation(self, study: str, name: str, *, runs: int | None = None) -> "Plan":
        """Store the runs that would confirm a saved optimum as planned tests. The plan has their run sheet.

        Args:
            study: The study's SQL name or title.
            name: The name of a saved optimum, or of a saved fit with a prediction.
            runs: How many. By default, as many as the optimum asks for.

        Example:
            >>> runs = "data_samples/simulated/simulated_interference_fit.csv"
            >>> report = lab.import_file(runs, study="fits")
            >>> factors = ["interference", "wall thickness", "microrelief length"]
            >>> best = lab.save_analysis("fits", "Best", "optimise", factors=factors, goals={"press-out force": "max"})
            >>> len(lab.plan_confirmation("fits", "Best", runs=4).sheet)
            4
        """
        from labdb.workflows.saved import confirming  # The libraries of designs are slow to load.

        plan = confirming.runs_to_confirm(self._database, study, name, runs)
        return confirming.store_runs(self._database, plan, study)

    def delete_analysis(self, study: str, name: str) -> None:
        """Remove a saved analysis. Its data stay.

        Args:
            study: The study's SQL name or title.
            name: The name that the analysis is saved under.

        Example:
            >>> saved = lab.save_analysis("simulated_staircase", "Draft", "staircase", factors=["joint"])
            >>> lab.delete_analysis("simulated_staircase", "Draft")
        """
        keeping.delete(self._database, study, name)

    def report(
        self,
        study: str,
        path: FilePath,
        *,
        factors: Sequence[str] | None = None,
        analyses: Sequence[str] | None = None,
        where: Where | None = None,
        title: str | None = None,
        customer: str | None = None,
        order: str | None = None,
        scope: str | None = None,
        notes: bool | None = None,
        max_rows: int | None = None,
        store_draft: bool = False,
        issue: bool = False,
        revises: str | None = None,
        reason: str | None = None,
        force: bool = False,
    ) -> "MadeReport":
        """Write a study's test report. It is marked as a draft until it is issued. `lab.reports` has the stored ones.

        Args:
            study: The study's SQL name or title.
            path: The file to write, ending in .pdf or .html. One that is stored or issued is a PDF.
            factors: The columns whose levels make the groups. By default they are worked out from the study.
            analyses: The names of the saved analyses to include. By default, those that are current.
            where: Report only these rows, such as {"series": "ozone"}.
            title: By default the study's, or with `where` the kinds of test.
            customer: Whom it is for: a name, and an address.
            order: The customer's order or reference.
            scope: What was asked for, and by which method.
            notes: Print the notes on tests.
            max_rows: The most rows in a table. Statistics use every test.
            store_draft: Store the draft, for a second person to approve.
            issue: Give it a number, and store the PDF for good.
            revises: The number of the issued report that it supersedes. Options that are not given stay as there.
            reason: Why it is revised. The report says so.
            force: Write even over a backup.

        Example:
            >>> made = lab.report("simulated_lap_shear", "report.html", factors=["joint", "overlap"])
        """
        from labdb.workflows.issuing.files import write_report  # Slow to load.
        from labdb.workflows.issuing.requests import ReportRequest

        request = ReportRequest.of_given(
            study,
            revises,
            reason,
            factors=factors,
            analyses=analyses,
            where=where,
            title=title,
            customer=customer,
            order=order,
            scope=scope,
            notes=notes,
            max_rows=max_rows,
        )
        return write_report(
            self._database, request, Path(path), store_draft=store_draft, issued=issue, force=force
        )

    def labels(
        self,
        study: str,
        path: FilePath,
        *,
        address: str,
        specimens: Sequence[str] = (),
        sheet: str = "a4",
        skip: int = 0,
        force: bool = False,
    ) -> None:
        """Write a PDF of labels, whose QR codes open each specimen's page.

        Args:
            study: The study's SQL name or title.
            path: The file to write.
            address: Where a phone reaches the dashboards.
            specimens: The codes to print, each as often as it is given. By default, all.
            sheet: The sheet of labels: "a4", "a4-small" or "letter".
            skip: The number of places to leave empty, on a sheet that is partly used.
            force: Write even over a backup.

        Example:
            >>> lab.labels("simulated_lap_shear", "labels.pdf", address="http://lab-pc:8501")
        """
        from labdb.workflows.reports.labels import label_sheet  # Slow to load.

        codes = as_names(specimens)
        content = label_sheet(self._database, study, address, specimens=codes, sheet=sheet, skip=skip)
        write_output(Path(path), content, force=force)
