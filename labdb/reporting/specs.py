"""A figure as Vega-Lite with its data inside, to be stored and drawn later."""

from collections.abc import Iterator
from hashlib import sha256
from typing import Any

import altair as alt
import pandas as pd

from labdb.reporting.theme import Figure


def self_contained(figure: Figure, *, validate: bool = True) -> dict[str, Any]:
    """Altair's own conversion of DataFrames is a global setting, which another thread's page may have changed."""
    copy = figure.copy(deep=True)
    for part in _holders_of_frames(copy):
        part.data = alt.to_values(part.data)
    return copy.to_dict(validate=validate)


def with_frames(figure: Figure) -> dict[str, Any]:
    """Vega-Lite whose `datasets` are still DataFrames, which a page sends more quickly than JSON.

    It is not checked against the schema, which would take a fifth of a page's time. The figures' tests do that.
    """
    copy = figure.copy(deep=True)
    frames = {}
    for part in _holders_of_frames(copy):
        # Under a name that follows from its content, so that the browser draws anew when that changes.
        content = part.data.to_json(orient="split", double_precision=15, default_handler=str)
        name = f"frame_{sha256(content.encode()).hexdigest()[:16]}"
        frames[name], part.data = part.data, alt.NamedData(name)
    spec = copy.to_dict(validate=False)
    return spec | {"datasets": spec.get("datasets", {}) | frames}


def _holders_of_frames(part: Any) -> Iterator[Any]:
    if isinstance(part.data, pd.DataFrame):
        yield part
    for name in ("layer", "concat", "hconcat", "vconcat", "spec"):
        inner = getattr(part, name, [])
        for each in inner if isinstance(inner, list) else [inner]:
            yield from _holders_of_frames(each)
