"""D-optimal runs in blocks or whole plots, by the coordinate exchange of Jones and Goos (2007)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labdb.core.arrays import Floats
from labdb.core.progress import Progress
from labdb.stats.cells import Codes
from labdb.stats.plans.layout import Layout
from labdb.stats.plans.models import GridModel, Positions
from labdb.stats.plans.optimal import with_ridge

_FEWEST_STARTS, _MOST_STARTS = 2, 60
# In multiplications. Counting work, and not time, gives the same plan on a fast machine and a slow one.
_WORK, _WORK_PER_VISIT = 6e8, 5e5
_DECIMALS = 5
_LEAST_GAIN = 1e-4


def grouped_runs(
    model: GridModel,
    layout: Layout,
    hard: Sequence[int],
    variance_ratio: float,
    random: np.random.Generator,
    progress: Progress | None,
    known: Floats | None = None,
) -> Positions:
    """The runs that maximise det(X′V⁻¹X) beside the constant and the blocks, or else det(`known` + X′V⁻¹X).

    The factors at the positions `hard` have one level in each whole plot. `known` is earlier runs' information.
    """
    counts, search = (
        [len(levels) for levels in model.levels],
        _Search.of(model, layout, hard, variance_ratio, known),
    )
    work = layout.runs * (sum(counts) * model.design.size**2 + _WORK_PER_VISIT)
    starts, found = int(np.clip(_WORK / work, _FEWEST_STARTS, _MOST_STARTS)), []
    for start in range(starts):
        if progress:
            progress(start / starts, f"Improving design {start + 1} of {starts}")
        runs = random.integers(counts, size=(layout.runs, len(counts)))
        if layout.plots is not None:
            runs[:, hard] = runs[np.unique(layout.plots, return_index=True)[1]][layout.plots][:, hard]
        found.append(search.improved(runs))
    return max(found, key=search.volume)


@dataclass(frozen=True, eq=False)
class _Move:
    """Runs that change together, and each factor and level that they may change to."""

    runs: Codes
    factors: Codes
    levels: Codes


@dataclass(frozen=True, eq=False)
class _Search:
    model: GridModel
    weights: Floats
    """V⁻¹. With no earlier runs, the constant and the blocks are taken out of it."""
    known: Floats
    moves: Sequence[_Move]

    @classmethod
    def of(
        cls,
        model: GridModel,
        layout: Layout,
        hard: Sequence[int],
        variance_ratio: float,
        known: Floats | None,
    ) -> "_Search":
        choices = np.array([(at, level) for at, own in enumerate(model.levels) for level in range(len(own))])
        is_hard, covariance = np.isin(choices[:, 0], hard), np.eye(layout.runs)
        moves = [_Move(np.array([run]), *choices[~is_hard].T) for run in range(layout.runs)]
        if (plots := layout.plots) is not None:
            covariance += variance_ratio * (plots[:, None] == plots)
            moves += [_Move(np.flatnonzero(plots == each), *choices[is_hard].T) for each in np.unique(plots)]
        weights = np.asarray(np.linalg.inv(covariance), np.float64)
        if known is None:
            fixed = layout.with_blocks(np.ones((layout.runs, 1)))
            weights -= weights @ fixed @ np.linalg.solve(fixed.T @ weights @ fixed, fixed.T @ weights)
            known = np.diag(np.arange(model.design.size) == 0).astype(
                np.float64
            )  # Stands in for the constant.
        return cls(model, weights, with_ridge(known), moves)

    def volume(self, runs: Positions) -> float:
        matrix = self.model.matrix(runs)
        return round(float(np.linalg.slogdet(self.known + matrix.T @ self.weights @ matrix)[1]), _DECIMALS)

    def improved(self, runs: Positions) -> Positions:
        """Make the best change in each run and whole plot, until none gains."""
        at = unchanged = 0
        while unchanged < len(self.moves):
            if not unchanged:
                matrix = self.model.matrix(runs)
                weighted = self.weights @ matrix
                inverse = np.asarray(np.linalg.inv(self.known + matrix.T @ weighted), np.float64)
            move = self.moves[at]
            rivals = np.tile(runs[move.runs], (len(move.levels), 1, 1))
            rivals[np.arange(len(rivals)), :, move.factors] = move.levels[:, None]
            rows = self.model.matrix(rivals.reshape(-1, runs.shape[1])).reshape(*rivals.shape[:2], -1)
            own = self.weights[np.ix_(move.runs, move.runs)]
            gains = _gains(rows - matrix[move.runs], weighted[move.runs], own, inverse)
            best = gains.round(_DECIMALS).argmax()
            if gains[best] > 1 + _LEAST_GAIN:
                runs[move.runs], unchanged = rivals[best], 0
            else:
                unchanged += 1
            at = (at + 1) % len(self.moves)
        return runs


def _gains(changes: Floats, weighted: Floats, weights: Floats, inverse: Floats) -> Floats:
    """The factor by which each change of some rows multiplies the determinant, by the determinant lemma.

    A change D adds D′H + H′D to the information, where H is those rows of V⁻¹X, plus half their weights times D.
    """
    halves = weighted + weights @ changes / 2
    left, right = np.concatenate([changes, halves], axis=1), np.concatenate([halves, changes], axis=1)
    scaled = (left.reshape(-1, len(inverse)) @ inverse).reshape(left.shape)
    return np.asarray(np.linalg.det(np.eye(left.shape[1]) + scaled @ right.mT), np.float64)
