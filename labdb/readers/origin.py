"""What a table says about where its data come from."""

from labdb.readers.raw import RawTable


def is_export(raw: RawTable) -> bool:
    """Whether labdb wrote the table, so that `study`, `origin` and `credit` describe the whole of it."""
    headers = [column.header for column in raw.columns]
    return headers[:1] == ["study"] and ({"specimen", "kind"} <= set(headers) or "series" in headers[:2])


def is_named_simulated(file: str) -> bool:
    return file.rpartition("/")[2].lower().startswith("simulated")


def stated_origin(raw: RawTable) -> dict[str, str]:
    """The `origin` and `credit` that a file gives for itself."""
    described = [column for column in raw.columns if is_export(raw) and column.header in ("origin", "credit")]
    stated = {column.header: column.cells.iloc[0] for column in described if column.cells.nunique() == 1}
    if is_named_simulated(raw.file):
        stated["origin"] = "simulated"
    return stated if stated.get("origin") in ("published", "simulated") else {}
