"""Find, create and describe studies."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import sqlalchemy as sa

from labdb.catalogue import KINDS, Kind, StudyVariable
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.names import match_key, sql_name
from labdb.core.remedies import Remedy
from labdb.core.table import Origin, Source
from labdb.core.wording import listed
from labdb.db import tallies
from labdb.db.database import columns_for, lock
from labdb.db.models.formulas import Formula
from labdb.db.models.specimens import Specimen, Test
from labdb.db.models.studies import Analysis, Study, Tally, Variable


@dataclass(frozen=True)
class StudyRecord:
    id: int
    name: str
    title: str
    description: str | None
    origin: Origin
    credit: str | None
    archived: bool
    locked: bool
    design: dict[str, Any]
    """Its last plan's `design`, and the columns that are its `responses`, `factors`, `blocks` and `random` terms."""

    @property
    def source(self) -> Source:
        factors, blocks, random = (tuple(self.design.get(key, ())) for key in ("factors", "blocks", "random"))
        return Source(
            self.title,
            self.name,
            self.origin,
            self.credit,
            factors=factors,
            steps=self.design.get("steps", {}),
            blocks=blocks,
            random=random,
        )

    @property
    def is_closed(self) -> bool:
        return self.archived or self.locked


_RECORD = columns_for(StudyRecord, Study)
_ALL = sa.select(*_RECORD).order_by(Study.id)
_KINDS = sa.select(Tally.kind).where(Tally.study_id == sa.bindparam("study"), Tally.count > 0)
_VARIABLES = (
    sa.select(Variable.__table__).where(Variable.study_id == sa.bindparam("study")).order_by(Variable.id)
)


def all_studies(connection: sa.Connection) -> list[StudyRecord]:
    return [StudyRecord(*row) for row in connection.execute(_ALL)]


def find_study(connection: sa.Connection, name: str) -> StudyRecord | None:
    """By its SQL name, or else by its title in any case."""
    name, studies = " ".join(name.split()), all_studies(connection)
    named = [study for study in studies if study.name == name]
    titled = [study for study in studies if name.casefold() in (study.title.casefold(), study.name)]
    return next(iter(named + titled), None)


def require_study(connection: sa.Connection, name: str) -> StudyRecord:
    if study := find_study(connection, name):
        return study
    names = [study.name for study in all_studies(connection)]
    close = get_close_matches(name, names, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"The studies are {listed(names)}."
    raise InputError(
        f"There is no study {quoted(name)}. {hint if names else 'Import a file to start one.'}",
        code="no such study",
    )


def take_turn(connection: sa.Connection, study: StudyRecord) -> StudyRecord:
    """One writer at a time in a study. Returns the study as it is once the wait is over."""
    query = sa.select(*_RECORD).where(Study.id == study.id).with_for_update(key_share=True)
    tallies.announce_writing(connection, study.id)
    if (row := connection.execute(query).first()) is None:
        raise InputError(f"Study {study.name} has just been deleted.", code="no such study")
    return StudyRecord(*row)


def lock_study(connection: sa.Connection, study: StudyRecord) -> StudyRecord:
    """Every writer passes here, so a study that is locked while one waits refuses that one too."""
    return refuse_locked(take_turn(connection, study))


def study_for_writing(connection: sa.Connection, name: str) -> StudyRecord:
    return refuse_archived(lock_study(connection, require_study(connection, name)))


def refuse_locked(study: StudyRecord) -> StudyRecord:
    if study.locked:
        raise InputError(
            f"Study {quoted(study.title)} is locked, because it is finished. An administrator can unlock it "
            "in its settings.",
            code="locked study",
            remedies=[
                Remedy(
                    "Unlock it", {"locked": False}, needs=("reason",), command=("study", "edit", study.name)
                )
            ],
        )
    return study


def refuse_archived(study: StudyRecord) -> StudyRecord:
    if study.archived:
        raise InputError(
            f"Study {quoted(study.title)} is archived. Reopen it in its settings.",
            code="archived study",
            remedies=[Remedy("Reopen it", {"archived": False}, command=("study", "edit", study.name))],
        )
    return study


def find_or_create_study(
    connection: sa.Connection, title: str, /, *, only_new: bool = False, **details: Any
) -> tuple[StudyRecord, bool]:
    """The study, locked for writing, and whether it is new. With `only_new`, a title that is taken is refused."""
    if not find_study(connection, title):
        reserve_title(connection, title)
    if not only_new and find_study(connection, title):
        return study_for_writing(connection, title), False
    name = _free_name(connection, title)
    values = {**details, "name": name, "title": checked_title(connection, details.get("title", title))}
    created = connection.execute(sa.insert(Study).values(values).returning(*_RECORD))
    return take_turn(connection, StudyRecord(*created.one())), True


def reserve_title(connection: sa.Connection, title: str) -> None:
    """Wait for whoever is giving a study a title like this one. Work on other studies goes on meanwhile."""
    lock(connection, f"study name {sql_name(title)}")


def _free_name(connection: sa.Connection, title: str) -> str:
    taken: set[str] = set()
    while True:
        name = sql_name(title, taken=taken)
        reserve_title(connection, name)
        taken = {study.name for study in all_studies(connection)}
        if name not in taken:
            return name


def checked_title(connection: sa.Connection, title: str, own: StudyRecord | None = None) -> str:
    title = " ".join(title.split())
    if not match_key(title) or not title.isprintable():
        raise InputError("A study needs a title of ordinary text.")
    reserve_title(connection, title)
    if (other := find_study(connection, title)) and (own is None or other.id != own.id):
        raise InputError(
            f"{quoted(title)} is taken by study {other.name}. Choose another title.", code="name taken"
        )
    return title


def update_study(connection: sa.Connection, study: StudyRecord, **values: Any) -> StudyRecord:
    changed = sa.update(Study).where(Study.id == study.id).values(values).returning(*_RECORD)
    return StudyRecord(*connection.execute(changed).one())


def count_analyses(connection: sa.Connection, study: StudyRecord) -> int:
    return connection.scalar(sa.select(sa.func.count()).where(Analysis.study_id == study.id)) or 0


def delete_study(connection: sa.Connection, study: StudyRecord) -> None:
    """Its imports stay on record, with their files."""
    connection.execute(sa.delete(Variable).where(Variable.study_id == study.id))
    connection.execute(sa.delete(Study).where(Study.id == study.id))


def kinds_in(connection: sa.Connection, study: StudyRecord, specimen: str | None = None) -> list[Kind]:
    if specimen is None:
        present = set(connection.scalars(_KINDS, {"study": study.id}))
    else:
        of_specimen = sa.select(Test.kind).join(Specimen).filter_by(study_id=study.id, specimen=specimen)
        present = set(connection.scalars(of_specimen))
    return [kind for kind in KINDS.values() if kind.name in present]


def joints_in(connection: sa.Connection, study: StudyRecord) -> list[str]:
    """The kinds of joint that the study's specimens have."""
    query = sa.select(Specimen.joint).where(Specimen.study_id == study.id).distinct()
    return sorted(filter(None, connection.scalars(query)))


def variables_of(connection: sa.Connection, study: StudyRecord) -> list[StudyVariable]:
    rows = connection.execute(_VARIABLES, {"study": study.id})
    return [StudyVariable(Field(row.name, row.title, row.type, row.unit), row.scope) for row in rows]


def add_variables(connection: sa.Connection, study: StudyRecord, variables: Iterable[StudyVariable]) -> None:
    for variable in variables:
        field = variable.field
        if connection.scalar(sa.select(Formula.id).filter_by(study_id=study.id, name=field.name)):
            raise InputError(
                f"Study {study.name} works {field.name} out by a formula, so it cannot store values under that "
                "name. Rename or drop the formula first.",
                code="name taken",
            )
        described = {"name": field.name, "title": field.label, "type": field.type, "unit": field.unit}
        connection.execute(sa.insert(Variable).values(study_id=study.id, scope=variable.scope, **described))
