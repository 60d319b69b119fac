"""Folders that stand beside the package in a checkout, and inside it in the wheel."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Literal

PACKAGE = Path(__file__).resolve().parent.parent


def bundled_folder(name: Literal["dashboards", "data_samples", "docs", "migrations"]) -> Path:
    inside = PACKAGE / name
    return inside if inside.is_dir() else PACKAGE.parent / name


def sample_studies() -> list[dict[str, Any]]:
    lists = sorted((bundled_folder("data_samples") / "studies").glob("*.toml"))
    return [study for path in lists for study in tomllib.loads(path.read_text("utf-8"))["study"]]


@cache
def sample_names() -> frozenset[str]:
    return frozenset(sample["name"] for sample in sample_studies())
