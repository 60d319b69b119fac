"""A saved ANOVA's letters of significance. They are given only for the very rows and groups that it compared."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from labdb.analyses.anova.analysis import ANALYSIS as ANOVA
from labdb.analyses.anova.options import AnovaOptions
from labdb.analyses.anova.within import letters_at
from labdb.analyses.common.identities import keys_of
from labdb.analyses.common.saved import saved_record
from labdb.analyses.plot.options import NO_LETTERS, PlotOptions
from labdb.analyses.plot.rows import PlotRows, Role
from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.remedies import Remedy
from labdb.core.result import jsonable
from labdb.core.table import Table
from labdb.core.wording import exact, listed
from labdb.db.analyses import AnalysisRecord

_METHODS = {"classical": "Tukey", "welch": "Games–Howell", "kruskal": "Dunn"}

_INNERMOST_FIRST: tuple[Role, ...] = ("colour", "x", "panel")


@dataclass(frozen=True)
class Letters:
    of_rows: Mapping[int, str]
    """By the table's index."""
    meaning: tuple[str, str]
    """For the figure's small print."""
    checks: tuple[Check, ...]


def letters_of(table: Table, rows: PlotRows, options: PlotOptions) -> Letters:
    record = saved_record(table.source, str(options.letters), ["anova"])
    saved = AnovaOptions.of(record.settings)
    data = _current_rows(table, record, saved)
    factors = _shared_factors(record.name, data, saved, rows, str(options.y))
    if not data.frame.index.equals(rows.data.frame.index):
        _refuse_other_rows(record, saved, options)
    if rows.ran_out.any():
        _refuse(record.name, "counts run-outs as failures", "run-outs")
    # The eye compares neighbours: the colours at one place, or else the places in one panel.
    compared = next(
        factors[rows.columns[role]] for role in _INNERMOST_FIRST if _is_inner(role, rows, factors)
    )
    held = _interacting(record, compared)
    found = letters_at(record.result["simple_effects" if held else "comparisons"], compared, held)
    settings = data.frame[[compared, *held]].astype("str")
    cells = list(settings.itertuples(index=False, name=None))
    if not found.keys() >= set(cells):
        within = f" within each {listed(held)}" if held else ""
        _refuse(record.name, f"gives no letters to all the levels of {compared}{within}", "no letters")
    of_rows = dict(zip(settings.index, map(found.__getitem__, cells), strict=True))
    pooled = [factor for factor in saved.factors if factor not in (compared, *held)]
    checks = (*_doubts(record), *_of_averages(data, compared, pooled))
    return Letters(of_rows, _meaning(data, saved, compared, held, pooled), checks)


def _is_inner(role: Role, rows: PlotRows, factors: Collection[str]) -> bool:
    """Whether this part has a factor. Colours that only repeat the panels set no neighbours apart."""
    name = rows.columns.get(role)
    return name in factors and (role == "panel" or name != rows.columns.get("panel"))


def _refuse(name: str, why: str, code: str, *ways: Remedy) -> NoReturn:
    message = f"The letters of {quoted(name)} cannot be drawn, as it {why}."
    raise AnalysisError(message, code=code, remedies=[*ways, NO_LETTERS])


def _current_rows(table: Table, record: AnalysisRecord, saved: AnovaOptions) -> Dataset:
    """The rows that the ANOVA uses now, which must be those that it used."""
    rerun = ("analysis", "rerun", str(table.source.study), record.name)
    anew = Remedy("Run it again and save that, for letters of today's data", needs=("save",), command=rerun)
    try:
        data = ANOVA.selected(table, saved)[0]
    except (InputError, AnalysisError):
        _refuse(record.name, "is out of date", "out of date")
    keys = keys_of(replace(table, frame=table.frame.loc[data.frame.index]))
    now = zip(keys, jsonable(data.frame.assign(**data.extra)), strict=True)
    has_changed = sorted(map(_as_text, now)) != sorted(map(_as_text, record.used["rows"]))
    pooled = record.used.get("pooled")
    if has_changed or (
        pooled is not None and set(map(table.find, pooled)) != set(map(table.find, data.pooled))
    ):
        _refuse(record.name, "is out of date", "out of date", anew)
    return data


def _as_text(row: Sequence[Any]) -> tuple[list[str], list[tuple[str, str]]]:
    key, values = row
    return list(map(exact, key)), sorted(
        (name, exact(cell)) for name, cell in values.items() if cell is not None
    )


def _shared_factors(name: str, data: Dataset, saved: AnovaOptions, rows: PlotRows, y: str) -> dict[str, str]:
    """The ANOVA's name for each of the plot's factors. Both must part the same result into the same groups."""
    response, plotted = data.fields[saved.response], rows.data.fields[y]
    if response.label != plotted.label:
        _refuse(
            name,
            f"is of the {response.label}",
            "other response",
            Remedy(f"Plot the {response.label}", {"y": response.name}),
        )
    theirs = {data.fields[factor].label: factor for factor in saved.factors}
    ours = {
        rows.data.fields[factor].label: factor
        for factor in rows.factors
        if rows.data.frame[factor].nunique() > 1
    }
    if not theirs or theirs.keys() != ours.keys():
        why = f"compares {listed(theirs) or 'no factor'}, while the plot's groups differ in {listed(ours) or 'nothing'}"
        _refuse(name, why, "other factors")
    for label, factor in theirs.items():
        pairs = rows.data.frame[[ours[label]]].set_axis(["ours"], axis=1).assign(theirs=data.frame[factor])
        pairs = pairs.dropna().drop_duplicates()
        if not (pairs["ours"].is_unique and pairs["theirs"].is_unique):
            _refuse(name, f"has other nominal values of the {label}", "other factors")
    return {ours[label]: factor for label, factor in theirs.items()}


def _refuse_other_rows(record: AnalysisRecord, saved: AnovaOptions, options: PlotOptions) -> NoReturn:
    words = record.result.get("filter")
    why = f"is of other rows than the plot ({f'only where {words}' if words else 'it has no filter'})"
    changes: dict[str, Any] = {"where": saved.where} if saved.where else {}
    if saved.keep_blank != options.keep_blank:
        changes["keep_blank"] = saved.keep_blank
    ways = [Remedy("Choose the rows as it did", changes)] if changes and not options.where else []
    _refuse(record.name, why, "other rows", *ways)


def _interacting(record: AnalysisRecord, factor: str) -> list[str]:
    """The factors within whose levels this one is compared."""
    terms = (term["factors"] for term in record.result["terms"] if term["significant"])
    return list(dict.fromkeys(other for term in terms if factor in term for other in term if other != factor))


def _labels(data: Dataset, names: Sequence[str]) -> str:
    return listed(data.fields[name].label if name in data.fields else name for name in names)


def _meaning(
    data: Dataset, saved: AnovaOptions, compared: str, held: Sequence[str], pooled: Sequence[str]
) -> tuple[str, str]:
    scope = f" within each {_labels(data, held)}" if held else ""
    if pooled:
        scope += f", averaged over {_labels(data, pooled)}"
    how = [_METHODS[saved.method] + (" on logarithms" if saved.log else ""), f"α = {saved.alpha:g}"]
    if allowed := [*saved.blocks, *saved.covariates, *saved.random]:
        how.append(f"allowing for {_labels(data, allowed)}")
    return (
        f"Letters compare {_labels(data, [compared])}{scope}",
        f"Same letter: no significant difference ({', '.join(how)})",
    )


def _of_averages(data: Dataset, compared: str, pooled: Sequence[str]) -> list[Check]:
    """A reader takes a letter to be of the one group under it."""
    if not pooled:
        return []
    others = _labels(data, pooled)
    message = (
        f"The letters are the same for each {others}, and are no test of the single groups under them: "
        f"the ANOVA compares the {_labels(data, [compared])} on average, as it found no interaction with {others}."
    )
    remedy = Remedy(f"For letters of single groups, filter both the ANOVA and the plot for one {others}")
    return [Check("averaged letters", "warn", message, remedies=(remedy,))]


def _doubts(record: AnalysisRecord) -> tuple[Check, ...]:
    """What weakens the ANOVA weakens its letters."""
    return tuple(
        Check(
            "letters", "warn", f"The ANOVA behind the letters has a doubt: {check['message']}", serious=True
        )
        for check in record.result["checks"]
        if check["status"] == "warn" and check.get("serious")
    )
