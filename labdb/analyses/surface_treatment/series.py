"""Sort the results of one or more tables into series. No specimens are paired."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from labdb.analyses.common.choosing import is_declined, named_factors
from labdb.analyses.common.kinds import codes_of, field_of, known_column
from labdb.analyses.common.recordings import leading_source
from labdb.analyses.common.rows import select_rows
from labdb.analyses.common.sizes import measured_variables
from labdb.analyses.surface_energy.drops import drops_in, select_drops
from labdb.analyses.surface_treatment.aged import ageing_columns, retention_step
from labdb.analyses.surface_treatment.options import SeriesOptions
from labdb.core import units
from labdb.core.checks import Check
from labdb.core.dataset import Dataset, LeftOut, data_checks, valid_rows
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.fields import Field
from labdb.core.places import row_name
from labdb.core.summaries import is_count
from labdb.core.table import Table
from labdb.core.wording import exact, listed
from labdb.methods.surface_energy import ENERGY_COLUMNS, UNIT

STRENGTHS = ("shear_strength_mpa", "failure_load_n")
ROUGHNESS = ("ra_um", "rq_um", "rz_um", "rt_um", "ry_um", "sm_um")
KIND_OF = {
    **dict.fromkeys(STRENGTHS, "lap_shear"),
    **dict.fromkeys(ENERGY_COLUMNS.values(), "contact_angle"),
    **dict.fromkeys(ROUGHNESS, "roughness"),
}
CONCENTRATION, EXPOSURE = OZONE = ("ozone_concentration_g_m3", "ozone_exposure_min")
_MUST_BE_ALIKE = ("material", "joint", "adhesive", "surface_treatment")
_RESULTS = ("quantity", "value", "n", "sd", "liquid", "angle", "constants", "liquid_set")
_NO_SERIES = "all"


@dataclass(frozen=True)
class SeriesRows:
    data: Dataset
    """A row holds a `quantity` and its `value`, or a `liquid` and its `angle`, under its own table's index."""
    units: Mapping[str, str | None]

    def used(self) -> Dataset:
        return replace(self.data, frame=self.data.frame[["series", *OZONE, *_RESULTS]])


def gather(
    tables: Sequence[Table], quantities: Sequence[str], options: SeriesOptions, wanted: str
) -> SeriesRows:
    """Take these quantities from every table. `wanted` names them in a refusal."""
    for name in named_factors(tables[0], options.factors):
        next((each for each in tables if each.find(name)), tables[0]).require(name)
    gatherer, checks, steps = _Gatherer(quantities, options), [], list[Check]()
    for number, whole in enumerate(tables):
        table, left_out = valid_rows(whole, options.where)
        if len(table.frame):
            checks += data_checks(table, left_out, {})
            gatherer.add(table, number)
            if len(tables) == 1:
                steps += retention_step(table, [name for name in STRENGTHS if name in quantities])
    if not gatherer.parts:
        titles = listed(each.source.title for each in tables)
        raise AnalysisError(f"There are no {wanted} in {titles}.", code="no results")
    rows = pd.concat(gatherer.parts)
    rows = rows.reindex(columns=[*dict.fromkeys([*rows, *_RESULTS])])
    rows = _with_doses(rows.reset_index(drop=True), gatherer.units).set_axis(rows.index)
    for check in (check for each in gatherer.selected for check in each.checks if check.name != "rows used"):
        # A filter holds for every table, and another may lack its column.
        possible = (each for each in check.remedies if len(tables) == 1 or "where" not in each.options)
        checks.append(replace(check, remedies=tuple(possible)))
    pooled = [name for each in gatherer.selected for name in each.pooled]
    unlike = _unlike_columns(rows, pooled)
    for series, names in unlike.items():
        mixed = listed(name.replace("_", " ") for name in names)
        message = f"Series {quoted(series)} mixes specimens that differ in {mixed}. Filter them."
        checks.append(Check("series", "warn", message, serious=True))
    pooled += [name for names in unlike.values() for name in names]
    found = gatherer.units
    if found.get(CONCENTRATION) and found.get(EXPOSURE):
        found["dose"] = f"{found[CONCENTRATION]} × {found[EXPOSURE]}"
    source = leading_source(tables)
    data = Dataset(rows, {}, source, LeftOut(), checks=(*checks, *steps), pooled=tuple(dict.fromkeys(pooled)))
    return SeriesRows(data, found)


@dataclass
class _Gatherer:
    """Collects the rows of each table, with each quantity in the unit in which it was first met."""

    quantities: Sequence[str]
    options: SeriesOptions
    units: dict[str, str | None] = field(default_factory=dict)
    parts: list[pd.DataFrame] = field(default_factory=list)
    selected: list[Dataset] = field(default_factory=list)

    def add(self, table: Table, number: int) -> None:
        rows, keys = self._described(table, number)
        is_summary = not rows["named"].any() and any(is_count(each.label) for each in table.fields.values())
        drops = drops_in(table) if ENERGY_COLUMNS["total"] in self.quantities else pd.DataFrame()
        measured: dict[str, pd.Index] = {}
        read = [each.name for name in self.quantities if (each := known_column(table, KIND_OF[name], name))]
        for name in self.quantities:
            if is_summary:
                self.parts += self._summaries(table, rows, name)
            elif (values := self._numbers(table, KIND_OF[name], name)).notna().any():
                found = rows.assign(quantity=name, value=values).dropna(subset="value")
                if name in ENERGY_COLUMNS.values() and len(drops):
                    found["liquid_set"] = drops["derived_with"].groupby(level=0).first()
                else:
                    measured[KIND_OF[name]] = found.index.union(measured.get(KIND_OF[name], found.index))
                self.parts.append(found)
        # Each kind by itself, since a coupon lacks the conditions of a joint.
        for kind, index in measured.items():
            own = _only(table, index)
            columns = (known_column(own, kind, name) for name in self.quantities if KIND_OF[name] == kind)
            # Only a joint's strength is one result for each specimen.
            filled = (each.name for each in columns if each and own.frame[each.name].count())
            outcome = next(filled, None) if kind == "lap_shear" else None
            self.selected.append(
                select_rows(
                    own,
                    {},
                    categories=keys,
                    optional=[outcome] if outcome else [],
                    keep_blank=True,
                    ignored=measured_variables(own),
                    also_read=read,
                    outcome=outcome,
                )
            )
        if len(drops):
            self.selected.append(select_drops(_only(table, drops.index.unique()), {}, drops, keys))
            self.parts.append(rows.join(drops, how="inner"))
            self.units |= {name: self.units.get(name, UNIT) for name in ENERGY_COLUMNS.values()}

    def _described(self, table: Table, number: int) -> tuple[pd.DataFrame, list[str]]:
        """Each row's specimen, series and dose, and the names of the columns that tell series apart."""
        texts = {name: known_column(table, "lap_shear", name) for name in ("series", *_MUST_BE_ALIKE)}
        named = self.options.series
        texts["series"] = table.require(named) if named else texts["series"] or texts["surface_treatment"]
        rows = pd.DataFrame(
            {name: table.levels(column).astype("str") for name, column in texts.items() if column},
            table.frame.index,
            ["series", *_MUST_BE_ALIKE],
        )
        factors = list(filter(None, map(table.find, self.options.factors)))
        of_dose = [known_column(table, "lap_shear", name) for name in OZONE]
        keys = [each for each in (texts["series"], *of_dose, *factors) if each]
        if not any(is_declined(table, name) for name in self.options.factors):
            factors += [
                each for each in ageing_columns(table, keys) if each.name not in (key.name for key in keys)
            ]
        rows["split"] = ""
        for each in factors:
            levels = table.levels(each).astype("str") + f" {each.unit or ''}".rstrip()
            rows["split"] += (f", {each.label} " + levels).fillna("")
        codes = codes_of(table).fillna(rows.index.to_series().map(row_name))
        rows["specimen"] = f"{number} " + codes  # Two tables may each have a specimen 1.
        rows["named"] = table.find("specimen") is not None and bool(codes_of(table).notna().any())
        ozone = {name: self._numbers(table, "lap_shear", name) for name in OZONE}
        return rows.assign(**ozone), list(dict.fromkeys(each.name for each in (*keys, *factors)))

    def _numbers(self, table: Table, kind: str, name: str) -> "pd.Series[float]":
        column = known_column(table, kind, name)
        if column is None or table.frame[column.name].isna().all():
            return pd.Series(np.nan, table.frame.index)
        return table.numbers(replace(column, unit=self._unit(name, column)))

    def _unit(self, name: str, column: Field) -> str | None:
        unit = self.units.setdefault(name, column.unit)
        if not units.convertible(column.unit, unit):
            found = listed(quoted(each) if each else "no unit" for each in (unit, column.unit))
            message = f"The tables give the {column.label} in {found}. Give units that convert."
            raise InputError(message, code="unlike units")
        return unit

    def _summaries(self, table: Table, rows: pd.DataFrame, name: str) -> Iterator[pd.DataFrame]:
        label = field_of(KIND_OF[name], name).label
        if table.find(f"mean {label}") is None:
            return
        data = select_rows(table, {}, response=label)
        assert data.spread is not None
        scale = units.scale(data.units[label], self._unit(name, data.fields[label]))
        stated = rows.loc[data.frame.index].assign(quantity=name, value=data.frame[label] * scale)
        yield stated.assign(n=data.spread.counts, sd=data.spread.sds * scale)


def _only(table: Table, rows: pd.Index) -> Table:
    return replace(table, frame=table.frame.loc[rows])


def _with_doses(rows: pd.DataFrame, ozone_units: Mapping[str, str | None]) -> pd.DataFrame:
    """Give each row its series' full name, and the dose of its series if it has none and that has just one."""
    for name in OZONE:
        by_series = rows.groupby("series")[name]
        rows[name] = rows[name].fillna(
            by_series.transform("first").where(by_series.transform("nunique") == 1)
        )
    doses = [
        " for ".join(
            f"{exact(value)} {ozone_units[name] or ''}".strip()
            for name, value in zip(OZONE, values, strict=True)
            if not math.isnan(value)
        )
        for values in rows[list(OZONE)].to_numpy().tolist()
    ]
    named = pd.Series(doses, rows.index).replace("", _NO_SERIES)
    series = rows["series"].astype("str").fillna(named)
    has_doses = named.groupby(series).transform("nunique") > 1
    series = series.mask(has_doses, series + ", " + named.replace(_NO_SERIES, "no dose"))
    return rows.assign(series=series + rows["split"])


def _unlike_columns(rows: pd.DataFrame, pooled: Sequence[str]) -> dict[str, list[str]]:
    """By series, what differs between its tables or its kinds of test, such as the material of joints and coupons."""
    told = {name.casefold().replace(" ", "_") for name in pooled}
    differs = rows.groupby("series")[[name for name in _MUST_BE_ALIKE if name not in told]].nunique() > 1
    return {str(series): list(own.index[own]) for series, own in differs.iterrows() if own.any()}
