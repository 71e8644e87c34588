"""Puts each claim of the paper's section 7.3 as a test on the sweeps. The paper gives no thresholds; these are ours."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from .drawing import Array
from .paper_data import Experiments, Grid

# The figure, the claim, its test, the cases that it speaks of, and whether it holds in each.
Claim = tuple[int, str, str, list[str], Array]


def cases(symbol: str, values: Array) -> list[str]:
    return [f"{symbol} = {value:g}" for value in values]


def turns(curves: Array) -> Array:
    return np.asarray(np.minimum(curves[:, 0], curves[:, -1]) > 1.05 * curves.min(axis=1))


def within(curves: Array, share: float) -> Array:
    return np.asarray(curves.max(axis=1) < (1 + share) * curves.min(axis=1))


def inflation_claims(grid: Grid) -> Iterator[Claim]:
    error, delta = grid["mean"], grid.rows
    low, middle, high = delta < 2, (2 < delta) & (delta < 4), delta > 4
    u_turn = "both ends 5% above the least"
    yield 1, "The error makes a U-turn as δ grows", u_turn, cases("l_c", grid.columns), turns(error.T)
    yield 1, "For δ < 2 it hardly depends on l_c", "within 20%", cases("δ", delta[low]), within(error[low], 0.2)
    yield 1, "For 2 < δ < 4 it makes a U-turn as l_c grows", u_turn, cases("δ", delta[middle]), turns(error[middle])
    shorter, longer = (half.mean(axis=1) for half in np.array_split(error[high], 2, axis=1))
    yield (1, "For δ > 4 it tends to fall as l_c grows", "lower in the longer half", cases("δ", delta[high]),
           longer < shorter)


def monotone_minimum(figure: int, grid: Grid) -> Claim:
    return (figure, "The least error over d falls as m grows", "each step", cases("m", grid.rows[1:]),
            np.diff(grid.at_minimum("mean")) < 0)


def first_claims(grid: Grid) -> Iterator[Claim]:
    error, deviation, m = grid["mean"], grid["std"], grid.rows
    yield 2, "For m ≤ 5 the error hardly depends on d", "within 10%", cases("m", m[m <= 5]), within(error[m <= 5], 0.1)
    yield (2, "For m ≥ 7 it is far higher at d = 0.05 than at 0.95", "1.5 times", cases("m", m[m >= 7]),
           (error[:, 0] > 1.5 * error[:, -1])[m >= 7])
    yield (2, "At d = 0.95 it is close to that of m = 1", "within 5%", cases("m", m[1:]),
           abs(error[1:, -1] / error[0, -1] - 1) < 0.05)
    yield (3, "For m ≤ 3 the deviation is very small", "under 2% of the error", cases("m", m[m <= 3]),
           (deviation < 0.02 * error).all(axis=1)[m <= 3])
    yield (3, "For m ≥ 5 it is large at d = 0.05", "10 times that of m = 1", cases("m", m[m >= 5]),
           (deviation[:, 0] > 10 * deviation[0, 0])[m >= 5])
    yield (3, "At d = 0.95 it is close to that of m = 1", "within a factor of 2", cases("m", m[1:]),
           abs(np.log2(deviation[1:, -1] / deviation[0, -1])) < 1)
    yield monotone_minimum(4, grid)


def second_claims(grid: Grid, first: Grid) -> Iterator[Claim]:
    error, m = grid["mean"], grid.rows
    yield 5, "Errors exceed the first scenario's", "at every d", cases("m", m), (error > first["mean"]).all(axis=1)
    yield (5, "At d = 0.05, m = 1 and 3 beat larger m", "both do", cases("m", m[m > 3]),
           error[m > 3, 0] > error[m <= 3, 0].max())
    yield (5, "The errors converge as d nears 1", "within 10% of m = 1 at 0.95", cases("m", m[1:]),
           abs(error[1:, -1] / error[0, -1] - 1) < 0.1)
    yield (6, "Deviations in general exceed the first scenario's", "at most values of d", cases("m", m),
           (grid["std"] > first["std"]).mean(axis=1) > 0.5)
    yield monotone_minimum(7, grid)


def verdict(names: list[str], holds: Array) -> str:
    if holds.all() or not holds.any():
        return "Not tried" if len(names) == 0 else "Holds" if holds.all() else "Fails"
    symbol, values = names[0].split(" = ")[0], [name.split(" = ")[1] for name, held in zip(names, holds) if not held]
    return f"Partly: not at {symbol} = {', '.join(values)}"


def report(paper: Experiments) -> str:
    lines = ["| Figure | Claim | Our test | Verdict |", "|---|---|---|---|"]
    for figure, claim, test, names, holds in (*inflation_claims(paper.inflation), *first_claims(paper.first),
                                              *second_claims(paper.second, paper.first)):
        lines.append(f"| {figure} | {claim} | {test} | {verdict(names, holds)} |")
    lines += ["", "| Experiment | Runs | Blew up |", "|---|---|---|"]
    grids = {"Figure 1": paper.inflation, "First scenario": paper.first, "Second scenario": paper.second}
    for name, grid in grids.items():
        lines.append(f"| {name} | {(grid['failed'] + grid['done']).sum():,.0f} | {grid['failed'].sum():,.0f} |")
    return "\n".join(lines) + "\n"
