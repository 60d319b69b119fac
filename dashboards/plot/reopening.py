"""A saved plot's settings as the page's controls have them."""

from dataclasses import replace
from typing import Any

from labdb.workflows.saved.results import SavedAnalysis
from labdb.workflows.saved.stored_terms import in_stored_terms


def plot_address(saved: SavedAnalysis) -> dict[str, Any]:
    """As `in_stored_terms`, with a setting for each label, channel and unit."""
    given, recipe = saved.settings, saved.recipe
    if given["style"] == "curves":  # Its axes are no columns.
        options = recipe.options.of(given | {"x": None, "y": None})
        settings = in_stored_terms(replace(saved, recipe=replace(recipe, options=options)))
        settings |= {"x_channel": given["x"], "y_channel": given["y"]}
    else:
        settings = in_stored_terms(saved)
        for axis in filter(given.get, "xy"):
            unit, column = saved.result["units"].get(given[axis]), saved.table.fields[settings[axis]]
            settings[f"{axis}_unit"] = None if unit == column.unit else unit
    labels = {f"label.{level}": label for level, label in settings.pop("relabel").items()}
    # Where the address is silent, the page would choose these itself.
    return settings | labels | {part: settings[part] or "" for part in ("x", "colour")}
