"""Where single results stand, so that none hides another that matters."""

import pandas as pd

from labdb.analyses.plot.result import Plot

# The share of a group's place over which its points are spread.
_SPREAD = 0.6
# Steps of this size never come close to the last few.
_GOLDEN = 0.618


def placing(plot: Plot) -> pd.DataFrame:
    """Columns for the plot's points. `is_alone` marks those of a group that has run-outs in place of a summary."""
    points, roles = plot.points, list(plot.rows.columns)
    groups = [points[role] for role in roles] or [pd.Series(0, points.index)]
    is_alone = plot.rows.has_means & points["runout"].groupby(groups).transform("any")
    own = _spread(points["y"], groups) if plot.rows.scale == "levels" else _piled_runouts(plot)
    return own.assign(is_alone=is_alone)


def _spread(values: "pd.Series[float]", groups: list["pd.Series[int]"]) -> pd.DataFrame:
    """Equal results stand in an even row, and near ones far apart."""
    ties = values.groupby([*groups, values])
    count = ties.transform("size")
    scattered = (0.5 + _GOLDEN * (values.groupby(groups).rank(method="first") - 1)) % 1
    shares = scattered.mask(count > 1, ties.cumcount() / (count - 1))
    return pd.DataFrame({"jitter": (_SPREAD * (shares - 0.5)).round(3)}, values.index)


def _piled_runouts(plot: Plot) -> pd.DataFrame:
    """Tests are stopped at the same life, so run-outs coincide.

    One of each colour gets their `count`, which is of all rows, and a `lane` beside the other colours there.
    """
    rows = plot.rows
    names: dict[str, str] = dict([*rows.columns.items(), ("y", str(plot.options.y))])
    ran_out = pd.DataFrame({role: rows.data.frame[name] for role, name in names.items()})[rows.ran_out]
    counts = ran_out.groupby(list(names))["y"].transform("size")
    firsts = ran_out[ran_out.index.isin(plot.points.index)].drop_duplicates()
    spots = firsts.sort_values(list(names)).groupby([role for role in names if role != "colour"])["y"]
    lanes = spots.cumcount() - (spots.transform("size") - 1) / 2
    piled = pd.DataFrame({"count": counts[firsts.index], "lane": lanes}).reindex(plot.points.index)
    return piled.assign(is_repeat=plot.points["runout"] & piled["count"].isna())
