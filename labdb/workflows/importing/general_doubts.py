"""Rows that would be general tests, but may be a list of specimens or the points of a curve."""

from collections.abc import Sequence

import numpy as np

from labdb.catalogue import (
    SPECIMEN_COLUMNS,
    SPECIMENS,
)
from labdb.core.curve import Channel
from labdb.core.errors import Problem, quoted
from labdb.core.remedies import Remedy
from labdb.core.wording import listed
from labdb.readers.dialect import FEW_POINTS, reference
from labdb.readers.machines.axes import are_signals, fine_axis, follows_a_loading
from labdb.readers.machines.channels import with_quantities
from labdb.readers.raw import RawTable
from labdb.readers.targets import Target
from labdb.workflows.importing.values import Batch

_DEFORMATIONS = ("strain", "extension")
_OF_A_JOINT = {"joint", "overlap_mm", "adhesive", "rivets"}


def warn_if_a_list(batch: Batch, targets: Sequence[Target]) -> None:
    """Beside a joint's overlap or adhesive, an unknown column of numbers may be a setting and not a result."""
    fields = {target.field.name for target in targets if not target.scope}
    new = [quoted(target.column.header) for target in targets if target.is_new and target.field.is_numeric]
    if new and "specimen" in fields and fields & _OF_A_JOINT and fields <= SPECIMEN_COLUMNS.keys():
        message = f"Each row is stored as a test, with {listed(new)} among its results."
        answer = Remedy("Store only specimens, whose results come later", {"kind": SPECIMENS})
        batch.findings.warnings.append(
            Problem(message, file=batch.place, code="like a list", answers=(answer,))
        )


def ask_if_a_curve(raw: RawTable, batch: Batch, targets: Sequence[Target], *, is_one_of_many: bool) -> None:
    """A column of remarks, or units in the cells, make a table of a bare curve."""
    channels = [
        Channel(each.column.title, each.column.unit, batch.frame[each.cell].to_numpy(float, na_value=np.nan))
        for each in targets
        if each.field.is_numeric and each.cell in batch.frame
    ]
    measured = with_quantities(channels)
    as_curve = _as_curve(raw)
    axis = fine_axis(measured) if len(channels) > 1 else None
    # Whatever they are called, values that all change smoothly with a deformation are a curve's.
    if follows_a_loading(measured) or (axis and axis.quantity in _DEFORMATIONS and are_signals(measured)):
        message = "A load and a deformation move on from row to row, as in a curve."
        as_tests = Remedy("Each row is a test", {"layout": {FEW_POINTS: "no"}})
        answers = (
            (as_tests, as_curve) if "range" in as_curve.options and is_one_of_many else (as_curve, as_tests)
        )
        batch.findings.problems.append(
            Problem(message, file=batch.place, code="like a curve", answers=answers)
        )
    elif axis:
        message = (
            f"Each row is stored as a test, though {quoted(axis.name)} moves on in fine steps, as in a curve."
        )
        batch.findings.warnings.append(
            Problem(message, file=batch.place, code="like a curve", answers=(as_curve,))
        )


def _as_curve(raw: RawTable) -> Remedy:
    """A curve's sheet may hold nothing else, so cells that were set aside must stay outside its range."""
    has_other_cells = any(note.code == "cells beside" for note in raw.notes)
    places = [each.position for each in raw.columns if each.position is not None]
    if (
        not (places and raw.blocks)
        or raw.is_turned
        or (max(places) == raw.area.right and not has_other_cells)
    ):
        return Remedy("Read the rows as the points of one test", {"read_as": "curve"})
    area = raw.area._replace(right=max(places))
    only = {"range": str(area)} | ({"sheet": raw.sheet} if raw.sheet else {})
    label = f"Read only {quoted(reference(raw.sheet, area))}, as the points of one test"
    return Remedy(label, {"read_as": "curve", **only})
