"""The columns of a run sheet, and where the importer is to store each of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from labdb.catalogue import GENERAL, KINDS, Kind, StudyVariable, kind_named, matching, own_fields
from labdb.catalogue.detection import Hints
from labdb.catalogue.formulas import with_derived
from labdb.catalogue.matching import Strength
from labdb.catalogue.variables import LabVariable
from labdb.core import rules, temperatures, units
from labdb.core.checks import Check
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field, ValueType
from labdb.core.names import match_key, split_header, sql_name
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import exact
from labdb.readers.columns import RawColumn
from labdb.readers.dialect import Dialect
from labdb.readers.raw import RawTable
from labdb.readers.table_kinds import detect_kind
from labdb.readers.tables import read_tables
from labdb.readers.targets import AS_SPECIMEN_VARIABLE, AS_VARIABLE, Assigner, Findings, Target
from labdb.reporting.table_files import table_file
from labdb.stats.plans.factors import Factor, Listed, ranged

SPECIMEN, KIND, RUN_ORDER = "specimen", "kind", "run order"
SHEET_DIALECT = Dialect("utf-8", ",", ".", header_row=1)

_LONGEST_NAME = 100
_SHEAR_STRENGTH = "shear_strength_mpa"
_KEPT_BY_LABDB = [
    field
    for field in own_fields()
    if field.role == "identity" or field.name in ("run_order", "exclusion_reason")
]
_OF_RESULT_TABLES = {name: column.field for kind in KINDS.values() for name, column in kind.results.items()}


@dataclass(frozen=True)
class PlanRequest:
    """What the user said. The study that a plan is stored in may supply the rest."""

    factors: tuple[Factor, ...]
    responses: tuple[str, ...]
    kind: Kind | None

    @classmethod
    def of(cls, factors: Sequence[Factor], responses: Sequence[str], kind: str | None) -> "PlanRequest":
        responses = [" ".join(str(name).split()) for name in responses]
        _check_names([*(factor.name for factor in factors), *responses])
        return cls(tuple(factors), tuple(responses), kind_named(kind) if kind else None)


def _check_names(names: Sequence[str]) -> None:
    seen: dict[tuple[str, str | None], str] = {}
    for name in names:
        title, unit = split_header(name)
        if not name or not name.isprintable() or len(name) > _LONGEST_NAME:
            raise InputError(
                f"Each factor and response needs a short name of ordinary text, unlike {quoted(name)}.",
                code="bad name",
            )
        if clash := next((field for field in _KEPT_BY_LABDB if field.is_called(title)), None):
            raise InputError(
                f"{quoted(name)} would be read as the {clash.label} of a test. Choose another name.",
                code="bad name",
            )
        if (key := (match_key(title), unit)) in seen:
            raise InputError(
                f"{quoted(seen[key])} and {quoted(name)} name the same column. Rename one of them.",
                code="named twice",
            )
        seen[key] = name


def is_counted(name: str) -> bool:
    """Whether this is one of labdb's fields for whole numbers."""
    return any(field.type == "integer" and field.is_called(name) for field in own_fields())


@dataclass(frozen=True)
class Known:
    """What a study has already, and the other studies' variables, whose units its new ones take."""

    kinds: Sequence[Kind] = ()
    variables: Sequence[StudyVariable] = ()
    responses: Sequence[str] = ()
    lab: Sequence[LabVariable] = ()


@dataclass(frozen=True)
class SheetColumns:
    """Where each of a run sheet's columns is stored."""

    kind: Kind
    responses: tuple[str, ...]
    targets: dict[str, Target]
    """By the name of each factor and response."""
    checks: tuple[Check, ...]
    conversions: tuple[Check, ...]
    """Of the new variables that are stored in the lab's unit, and not in the plan's."""


def sheet_of(runs: pd.DataFrame, kind: str, responses: Sequence[str]) -> pd.DataFrame:
    """A fatigue test's sheet also has a place to mark a run-out."""
    sheet = pd.concat([runs, pd.DataFrame(float("nan"), runs.index, list(responses))], axis=1)
    sheet.insert(1, KIND, kind)
    runout = KINDS[kind].results.get("runout")
    if runout and not any(map(runout.field.is_called, sheet.columns)):
        sheet[runout.field.header] = pd.Series(dtype="str")
    return sheet


_NO_STUDY = Known()


def settle(runs: pd.DataFrame, request: PlanRequest, known: Known = _NO_STUDY) -> SheetColumns:
    """Reads the sheet as the importer will, so that the filled one meets the same fields and variables."""
    kind = request.kind or _likely_kind(runs, request, known)
    responses = request.responses or _usual_responses(kind, request, known)
    raw, named = _read(runs, responses)
    factors = {factor.name: factor for factor in request.factors}
    # Levels such as none,80,120 are kept as names, which cannot be converted.
    worded = [named[name] for name, factor in factors.items() if _has_names(factor)]
    as_names = [Field("", column.title, unit=column.unit) for column in worded]
    lab = [each for each in known.lab if not any(map(each.takes, as_names))]

    def assign(chosen: dict[str, str], findings: Findings) -> dict[str, Target]:
        assigner = Assigner(raw, kind, matching.fields_of(kind), known.variables, findings, lab=lab)
        found = {target.column.header: target for target in assigner.assign(list(named.values()), chosen)}
        return {name: found[column.header] for name, column in named.items()}

    apart = {
        target.column.header: _own_variable(target.column, name in factors)
        for name, target in assign({}, Findings()).items()
        if target.is_new or not (target.scope or _suits(target, factors.get(name)))
    }
    findings = Findings()
    targets = {
        name: _typed(target, factors.get(name), raw) for name, target in assign(apart, findings).items()
    }
    if findings.problems:
        problems = (replace(each, answers=()) for each in findings.problems)  # Those are an import's options.
        raise InputError("The plan's columns cannot be stored.", problems, code="columns not storable")
    checks = [check for name, target in targets.items() for check in _judge(name, target, runs, kind)]
    checks += _without_bond(
        runs, kind, [name for name in responses if targets[name].field.name == _SHEAR_STRENGTH]
    )
    conversions = (
        Check("lab's unit", "pass", f"{each.column}: {each.message}")
        for each in findings.warnings
        if each.code == "lab's unit"
    )
    return SheetColumns(kind, responses, targets, tuple(checks), tuple(conversions))


def _without_bond(runs: pd.DataFrame, kind: Kind, strengths: Sequence[str]) -> Iterator[Check]:
    """Ask the formula now, so that nobody tests joints whose results no analysis would then take."""
    if not strengths or _SHEAR_STRENGTH not in kind.worked_out:
        return
    table = with_derived(Table.from_frame(sheet_of(runs, kind.name, strengths[:1]).fillna(1.0)))
    if lacking := int(table.numbers(table.require(strengths[0])).isna().sum()):
        message = (
            f"As planned, {lacking} of the {len(runs)} joints count as having no bond, and so no shear strength: "
            "an analysis would leave them out. A joint with rivets has one only if it names its adhesive or is hybrid."
        )
        ways = (
            Remedy("If they are bonded too, add a column 'adhesive' to the run sheet, and fill it in"),
            Remedy("If not, plan with the response 'failure load [N]' in its place"),
        )
        yield Check("bond", "warn", message, serious=True, remedies=ways)


def _read(runs: pd.DataFrame, responses: Sequence[str]) -> tuple[RawTable, dict[str, RawColumn]]:
    """The sheet, and its columns of factors and responses. A response is a number that has yet to be filled in."""
    sheet = runs.assign(**dict.fromkeys(responses, 1.0))
    (raw,) = read_tables(table_file(sheet, "csv"), "the run sheet", SHEET_DIALECT)
    return raw, dict(list(zip(sheet.columns, raw.columns, strict=True))[2:])


def _likely_kind(runs: pd.DataFrame, request: PlanRequest, known: Known) -> Kind:
    """The one whose result a response is. A study's plan with no such response is of the study's own kind."""
    raw, named = _read(runs, request.responses)
    results = [named[name] for name in request.responses]
    if not results or matching.matches(results, [variable.field for variable in known.variables]):
        return known.kinds[0] if len(known.kinds) == 1 else GENERAL
    hints = Hints([kind.name for kind in known.kinds])
    kind = KINDS.get(detect_kind(raw, raw.columns, hints), GENERAL)
    found = matching.matches(results, [kind.results[name].field for name in kind.outcomes])
    # A plain `strength` is not surely the shear strength, which only some joints have.
    is_sure = any(
        match.unit_fits and (match.strength > Strength.LOOSE or not kind.results[match.field.name].derived)
        for match in found
    )
    return kind if is_sure else GENERAL


def _usual_responses(kind: Kind, request: PlanRequest, known: Known) -> tuple[str, ...]:
    """Those of the study's earlier plans, or else the kind's main result."""
    fields = {variable.field.name: variable.field for variable in known.variables if variable.scope == "test"}
    fields |= {name: column.field for name, column in kind.results.items() if not column.derived}
    usual = [fields[name] for name in known.responses if name in fields]
    titles = [split_header(factor.name)[0] for factor in request.factors]
    wanted = usual or [kind.results[name].field for name in kind.outcomes[:1]]
    return tuple(field.header for field in wanted if not any(map(field.is_called, titles)))


def _suits(target: Target, factor: Factor | None) -> bool:
    """Whether one of labdb's fields can hold the column. A factor must never be taken for a result."""
    field = target.field
    if not units.convertible(target.column.unit, field.unit):
        return False
    if factor is None:
        return field.role == "result"
    if _has_names(factor):
        fits = field.type == "text" and (not field.choices or all(map(field.choice, target.column.cells)))
    else:
        fits = field.type in ("number", "integer", "text")
    return field.role == "condition" and fits


def _has_names(factor: Factor) -> bool:
    return isinstance(factor, Listed) and not factor.is_numeric


def _own_variable(column: RawColumn, is_factor: bool) -> str:
    """A factor describes its specimen, unless it is a setting of some kind of test, such as the max load."""
    is_of_test = not is_factor or sql_name(column.title, column.unit) in _OF_RESULT_TABLES
    return AS_VARIABLE if is_of_test else AS_SPECIMEN_VARIABLE


def _typed(target: Target, factor: Factor | None, raw: RawTable) -> Target:
    """Levels that are partly numbers, as in none,80,120, are names and not typing errors."""
    type: ValueType = target.field.type
    if factor is None:
        type = next(
            (each.type for each in _OF_RESULT_TABLES.values() if each.is_called(target.column.title)), type
        )
    elif _has_names(factor):
        # Yes and no stay what they are when a spreadsheet rewrites them, and so do levels such as 5 kN.
        is_plain = type == "boolean" or (type == "number" and target.column.unit is not None)
        type = type if is_plain and raw.parse(target.column, type).values.notna().all() else "text"
    else:
        type = "number"
    return replace(target, field=replace(target.field, type=type)) if target.is_new else target


def _judge(name: str, target: Target, runs: pd.DataFrame, kind: Kind) -> Iterator[Check]:
    field = target.field
    if name not in runs and target.scope == "specimen":
        raise InputError(
            f"{quoted(name)} describes this study's specimens, so it cannot be a response. Rename it.",
            code="bad name",
        )
    if target.is_new:
        for match in matching.matches([target.column], matching.fields_of(kind)):
            if match.lacks_unit and match.strength > Strength.LOOSE:
                yield Check("units", "warn", f"{name} has no unit. Add one, as in {match.field.header}.")
    elif name in runs and field.is_numeric and pd.api.types.is_numeric_dtype(runs[name]):
        yield from _judge_settings(name, field, runs[name].astype(float), target.column.unit)


def _judge_settings(
    name: str, field: Field, settings: "pd.Series[float]", unit: str | None
) -> Iterator[Check]:
    stored = pd.Series(temperatures.converted(settings, field, unit, field.unit), settings.index)
    if len(faults := settings[rules.impossible(field, stored)]):
        raise InputError(
            f"The plan would set {quoted(name)} to {exact(faults.iloc[0])}. {rules.limit_sentence(field)} "
            "Change its values, or its unit.",
            code="impossible setting",
        )
    if len(doubtful := stored[rules.implausible(field, stored)]):
        yield Check("settings", "warn", f"{rules.doubt_sentence(field, doubtful.iloc[0])} Check the unit.")


def stored_steps(factors: Sequence[Factor], found: SheetColumns) -> dict[str, list[float]]:
    """By the name of each column that is set in steps, its first two settings in the column's unit."""
    steps = {}
    for factor in ranged(factors):
        target = found.targets[factor.name]
        if factor.step and target.field.is_numeric:
            first_two = [factor.low, factor.low + factor.step]
            stored = temperatures.converted(first_two, target.field, target.column.unit, target.field.unit)
            steps[target.field.name] = list(map(float, stored))
    return steps
