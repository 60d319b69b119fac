"""Words in place of SQL names."""

import re

from labdb.core.table import Table

_NAME = re.compile(r"(\w+_\w+)( \[)?", re.ASCII)


def in_words(table: Table, text: str, *, with_units: bool = False) -> str:
    """A text with the labels of the columns that it names, as a result or a formula does."""

    def label(found: re.Match[str]) -> str:
        name, bracket = found.groups("")
        if not (field := table.fields.get(name)):
            return found[0]
        return field.header if with_units and not bracket else field.label + bracket

    return _NAME.sub(label, text)
