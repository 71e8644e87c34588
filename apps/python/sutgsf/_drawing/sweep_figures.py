"""The figures of a sweep: curves along its last key, and heat maps over its last two."""
from __future__ import annotations

import textwrap
from pathlib import Path
from typing import Callable

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from .drawing import RED, Array, Axes, BadInput, Figures, draw_means, evenly, panels, plain, series_style
from .tables import Table, read_study

MEASURES = ("rmse", "relative_rmse", "spread", "log_likelihood", "innovation_ratio", "model_runs", "seconds")
PANELS_ON_A_PAGE, MOST_PAGES, MOST_CURVES = 6, 20, 10


def swept_keys(table: Table) -> list[str]:
    """The slowest first."""
    own = {"point", "done", "failed", "pending", "error"}
    own.update(f"{measure}_{figure}" for measure in MEASURES for figure in ("mean", "std", "se"))
    keys = [key for key in table.columns if key not in own and len(table.distinct(key)) > 1]
    return sorted(keys, key=lambda key: -table.texts(key).index(table.distinct(key)[1]))


def choose_measure(table: Table, measure: str | None) -> str:
    filled = [name for name in MEASURES if np.isfinite(table[f"{name}_mean"]).any()]
    if not filled:
        raise BadInput(f"{table.path}: no run is done")
    if measure is not None and measure not in filled:
        raise BadInput(f"--measure {measure}: {table.path} has values for {', '.join(filled)}")
    return measure or filled[0]


def as_numbers(values: list[str]) -> Array | None:
    try:
        return np.array([float(value) for value in values])
    except ValueError:
        return None


def tick_label(value: str) -> str:
    numbers = as_numbers([value])
    return textwrap.fill(plain(value, 90), 24) if numbers is None else f"{numbers[0]:g}"


def label_cells(axis: Axes, key: str, values: list[str]) -> None:
    ticks = np.arange(0, len(values), -(-len(values) // 11))
    axis.set_ticks(ticks, [tick_label(values[tick]) for tick in ticks])
    axis.set_label_text(plain(key))


def colour_scale(values: Array) -> Normalize:
    low, high = np.nanmin(values), np.nanmax(values)
    return LogNorm(low, high) if 0 < 4 * low < high else Normalize(low, high)


def heat_map(panel: Axes, table: Table, keys: list[str], measure: str, scale: Normalize) -> Axes:
    """A cross marks a point where every run failed, and a number counts the failures where some did."""
    rows, columns = ({value: place for place, value in enumerate(table.distinct(key))} for key in keys)
    grid = np.full((len(rows), len(columns)), np.nan)
    for row, mean, failed in zip(table.rows, table[f"{measure}_mean"], table["failed"]):
        y, x = rows[row[keys[0]]], columns[row[keys[1]]]
        grid[y, x] = mean
        if failed > 0 and grid.size <= 2500:
            panel.text(x, y, "×" if np.isnan(mean) else f"{failed:.0f}", ha="center", va="center", fontsize=7,
                       color=RED if np.isnan(mean) else "black",
                       bbox=None if np.isnan(mean) else {"color": "white", "alpha": 0.7, "pad": 0.8, "linewidth": 0})
    image = panel.imshow(grid, origin="lower", aspect="auto", norm=scale, cmap="viridis", interpolation="nearest")
    label_cells(panel.yaxis, keys[0], list(rows))
    label_cells(panel.xaxis, keys[1], list(columns))
    return image


def add_colour_bar(figure: Figure, image: Axes, axes: list[Axes], label: str) -> None:
    bar = figure.colorbar(image, ax=axes, label=label, pad=0.02)
    if isinstance(image.norm, LogNorm):
        bar.set_ticks(np.geomspace(image.norm.vmin, image.norm.vmax, 6))
        bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g}"))
        bar.minorticks_off()


def curves(panel: Axes, table: Table, keys: list[str], measure: str) -> None:
    values = table.distinct(keys[-1])
    numbers = as_numbers(values)
    positions = dict(zip(values, np.arange(len(values)) if numbers is None else numbers))
    groups = table.groups(keys[0]) if len(keys) > 1 else [("", table)]
    groups = [groups[k] for k in evenly(len(groups), MOST_CURVES)]
    for k, (value, part) in enumerate(groups):
        x = np.array([positions[text] for text in part.texts(keys[-1])])
        order = np.argsort(x)
        draw_means(panel, x[order], part[f"{measure}_mean"][order], part[f"{measure}_se"][order],
                   linestyle="" if numbers is None else "-", label=tick_label(value), **series_style(k, len(groups)))
    failures = [positions[text] for text in table.select(table["failed"] > 0).distinct(keys[-1])]
    if failures:
        panel.plot(failures, np.full(len(failures), 0.02), "x", color=RED, transform=panel.get_xaxis_transform(),
                   label="runs failed")
    if numbers is None:
        label_cells(panel.xaxis, keys[-1], values)
    elif 0 < 30 * numbers.min() < numbers.max() and np.median(numbers) < numbers.max() / 4:
        panel.set_xscale("log")
    panel.set(xlabel=plain(keys[-1]), ylabel=f"{measure} ± standard error")
    if len(keys) > 1 or failures:
        panel.legend(title=plain(keys[0]) if len(keys) > 1 else None, loc="upper left", bbox_to_anchor=(1, 1))


def pages(table: Table, outer: list[str], draw: Callable[[Axes, Table], Axes]) -> list[tuple[Figure, list[Axes], Axes]]:
    """A panel for each combination of the outer keys. Each page comes with what was drawn last."""
    parts = [("", table)]
    for key in outer:
        parts = [(f"{title}, {key} = {value}".lstrip(", "), part)
                 for title, whole in parts for value, part in whole.groups(key)]
    if len(parts) > PANELS_ON_A_PAGE * MOST_PAGES:
        raise BadInput(f"{table.path}: needs {len(parts)} panels, above the limit of {PANELS_ON_A_PAGE * MOST_PAGES}")
    result = []
    for start in range(0, len(parts), PANELS_ON_A_PAGE):
        page = parts[start:start + PANELS_ON_A_PAGE]
        rows, columns = (len(page) + 1) // 2, min(len(page), 2)
        figure, axes = panels(rows, columns, 1.5 + 5.5 * columns, 0.5 + 3.8 * rows)
        for panel, (title, part) in zip(axes, page):
            drawn = draw(panel, part)
            panel.set_title(textwrap.fill(plain(title, 200), 70))
        for unused in axes[len(page):]:
            unused.set_visible(False)
        result.append((figure, axes, drawn))
    return result


def repetitions(runs: Table, measure: str) -> Figure:
    figure, (panel,) = panels(1, 1, 7, 3.5)
    panel.plot(runs["repetition"], runs[measure], "o")
    panel.axhline(np.nanmean(runs[measure]), color="black", linewidth=0.7)
    panel.set(xlabel="repetition", ylabel=measure, title=f"{runs.texts('status').count('failed')} failed")
    return figure


def table_figures(table: Table, wanted: str | None) -> Figures:
    keys, measure = swept_keys(table), choose_measure(table, wanted)
    if not keys:
        yield f"{measure}-repetitions", repetitions(Table.read(table.path.with_name("runs.csv")), measure)
        return
    inner, outer = keys[-2:], keys[:-2]
    for k, (figure, _, _) in enumerate(pages(table, outer, lambda panel, part: curves(panel, part, inner, measure))):
        yield f"{measure}-curves" + (f"-{k + 1}" if k else ""), figure
    if len(inner) < 2:
        return
    scale = colour_scale(table[f"{measure}_mean"])
    maps = pages(table, outer, lambda panel, part: heat_map(panel, part, inner, measure, scale))
    for k, (figure, axes, image) in enumerate(maps):
        add_colour_bar(figure, image, axes, f"mean {measure}")
        if table["failed"].any():
            figure.supxlabel("A number counts failed runs, which the mean leaves out; × means all failed.", fontsize=8)
        yield f"{measure}-map" + (f"-{k + 1}" if k else ""), figure


def sweep_figures(folder: Path, wanted: str | None) -> Figures:
    table = read_study(folder, "sweep")
    pending = table["pending"].sum()
    for name, figure in table_figures(table, wanted):
        if pending > 0:
            figure.suptitle(f"Unfinished: {pending:.0f} of the runs still to do", color=RED, fontsize=9)
        yield name, figure
