"""The look that all figures share."""
from __future__ import annotations

import textwrap
from pathlib import Path
from typing import Any, Iterator, Sequence

import matplotlib
import numpy as np
import numpy.typing as npt
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from .fonts import choose_fonts

Array = npt.NDArray[Any]
Axes = Any
# Each with the stem of its file's name.
Figures = Iterator[tuple[str, Figure]]

# Okabe and Ito's colours, which stay apart for the colour-blind.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442")
GREY = "#777777"
MARKERS = "osD^vP<>"


def house_style() -> Any:
    """For a `with`, so that a caller's own figures keep their look."""
    return matplotlib.rc_context({
        "font.size": 9, "axes.titlesize": 9.5, "axes.titlelocation": "left", "axes.spines.top": False,
        "axes.spines.right": False, "legend.frameon": False, "lines.linewidth": 1.3, "lines.markersize": 4.5,
        "savefig.dpi": 130, "date.converter": "concise", "text.usetex": False})


class BadInput(Exception):
    """Exit code 2."""


def evenly(count: int, most: int) -> Array:
    """Up to `most` of so many indices, with the first and the last."""
    return np.asarray(np.linspace(0, count - 1, min(count, most)).round(), dtype=int)


def plain(text: str, longest: int = 60) -> str:
    """A user's name as a label: never mathematics, never hidden from a legend, and of bounded length."""
    text = " ".join(text.split())
    if len(text) > longest:
        text = text[:longest - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def folded(name: str) -> str:
    """The same in up to four lines, for the side of a low panel."""
    return "\n".join(map(plain, textwrap.wrap(name, 18, max_lines=4, placeholder="…")))


def panels(rows: int, columns: int, width: float, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), constrained_layout=True)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def series_style(index: int, count: int) -> dict[str, Any]:
    colour = COLOURS[index] if count < len(COLOURS) else matplotlib.colormaps["viridis"](0.92 * index / (count - 1))
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)]}


def draw_means(panel: Axes, x: Array, means: Array, standard_errors: Array, **style: Any) -> None:
    known = np.isfinite(means)
    if known.any():
        panel.errorbar(x[known], means[known], np.nan_to_num(standard_errors[known]), capsize=2, **style)


def logarithmic(axes: Axes, direction: str, ticks: Sequence[float] | None = None) -> None:
    """A logarithmic axis with plain numbers. Call it once the data are drawn."""
    getattr(axes, f"set_{direction}scale")("log")
    axis = getattr(axes, f"{direction}axis")
    low, high = axis.get_view_interval()
    if ticks is not None:
        axis.set_ticks(ticks)
        axis.set_ticks([], minor=True)
    elif high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else (1, 1.5, 2, 3, 4, 5, 6, 8)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def legend_above(axes: Sequence[Axes], columns: int = 6) -> None:
    """One entry for each label in any panel, between the title and the first panel."""
    entries = {label: handle for panel in axes for handle, label in zip(*panel.get_legend_handles_labels())}
    if entries:
        axes[0].legend(entries.values(), entries.keys(), ncol=columns, loc="lower right", bbox_to_anchor=(1, 1),
                       borderaxespad=0.1, columnspacing=1.2, handletextpad=0.5)


def save(figure: Figure, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    choose_fonts(figure)
    figure.savefig(path)
    print(f"Wrote {path}", flush=True)
