"""Whom a report is for, and whether its rows are all theirs."""

from labdb.catalogue.groupings import is_titled
from labdb.core.errors import InputError
from labdb.core.fields import Field
from labdb.core.filters import split_key
from labdb.core.names import match_key
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import listed
from labdb.workflows.reports.contents import Contents
from labdb.workflows.reports.options import ReportOptions

CUSTOMER = r"(?:customer|client|klient|kunde|auftraggeber|zleceniodawca)(?: name)?"
ORDER = r"(?:purchase )?order (?:no|nr|number|id)|purchase order"
_MOST_OFFERED = 8


def stated(table: Table, title: str) -> str:
    """The value of a column with such a title, if it is the same in every row."""
    for field in table.fields.values():
        if is_titled(field, title) and table.distinct[field.name] == 1 and table.frame[field.name].count():
            return str(table.levels(field).dropna().iloc[0])
    return ""


def addressed(contents: Contents, options: ReportOptions) -> tuple[str, str]:
    """The customer and the order: as they were given, or else as the tests state them."""
    return options.customer or stated(contents.tests, CUSTOMER), options.order or stated(
        contents.tests, ORDER
    )


def warnings(contents: Contents, options: ReportOptions, *, is_stored: bool) -> list[str]:
    """For the author. Several customers' rows are refused in a report that is stored, or addressed to one."""
    field, names = _named_in(contents)
    if field is None:
        return []
    is_chosen = any(
        sign == "=" and match_key(column) in map(match_key, (field.name, field.label, *field.spellings))
        for column, sign in map(split_key, options.where)
    )
    if len(names) > 1 and not is_chosen:
        message = f"The report has the rows of several customers: {listed(names, most=_MOST_OFFERED)}."
        if not (is_stored or options.customer):
            return [message]
        choices = {f"Report only those of {name}": [name] for name in names[:_MOST_OFFERED]}
        if len(names) <= _MOST_OFFERED:
            choices["Report them all"] = names
        raise InputError(
            message,
            code="several customers",
            remedies=[Remedy(label, {"where": {field.name: each}}) for label, each in choices.items()],
        )
    given = [match_key(line) for line in options.customer.splitlines() if line.strip()]
    if given and not any(key in line or line in key for key in map(match_key, names) for line in given):
        return [f"The report's rows are those of {listed(names)}, and it is addressed to another customer."]
    return []


def _named_in(contents: Contents) -> tuple[Field | None, list[str]]:
    """The column of customers, and those whom it names in the report's rows."""
    column, names = None, set[str]()
    for table in contents.tables:
        for field in table.fields.values():
            if is_titled(field, CUSTOMER) and table.frame[field.name].count():
                column = field
                names.update(table.levels(field).dropna())
                break
    return column, sorted(names)
