"""Tells which kinds of result the folder has, and draws their figures."""
from __future__ import annotations

import argparse
import csv
import sys
from pathlib import Path

from .drawing import BadInput, Figures, house_style, save
from .list_figures import list_figures
from .paper_figures import paper_figures
from .run_figures import run_figures
from .scaling_figures import scaling_figures
from .sweep_figures import sweep_figures

FORMATS = ("png", "pdf", "svg")


def figures_of(folder: Path, states: str | None, cycles: str | None, measure: str | None, output: Path) -> Figures:
    is_run, is_sweep, is_scaling = ((folder / name).is_file() for name in ("estimates.nc", "sweep.csv", "scaling.csv"))
    for option, value, fits in (("states", states, is_run), ("cycles", cycles, is_run), ("measure", measure, is_sweep)):
        if value is not None and not fits:
            raise BadInput(f"--{option} does not apply to {folder}")
    if is_run:
        yield from run_figures(folder, states, cycles)
    if is_run and (folder / "observations.nc").is_file():
        yield from list_figures(folder / "observations.nc")
    if is_sweep:
        yield from sweep_figures(folder, measure)
    if is_scaling:
        yield from scaling_figures(folder)
    if is_run or is_sweep or is_scaling:
        return
    if not (folder / "second" / "sweep.csv").is_file():
        raise BadInput(f"{folder} has no estimates.nc, sweep.csv or scaling.csv; name the output folder of a command")
    yield from paper_figures(folder, output)


def draw(request: argparse.Namespace) -> None:
    if request.format not in FORMATS:
        raise BadInput(f"--format {request.format}: it must be one of {', '.join(FORMATS)}")
    if not request.folder.is_dir():
        raise BadInput(f"{request.folder} is not a folder")
    output = request.output or request.folder / "figures"
    try:
        for name, figure in figures_of(request.folder, request.states, request.cycles, request.measure, output):
            save(figure, output / f"{name}.{request.format}")
    except (KeyError, IndexError, ValueError, csv.Error) as error:
        raise BadInput(f"{request.folder}: its files are not as sutgsf wrote them: {error!r}") from error


def main() -> int:
    parser = argparse.ArgumentParser(prog="sutgsf plot")
    parser.add_argument("--folder", type=Path, required=True)
    parser.add_argument("--output", type=Path)
    parser.add_argument("--format", default=FORMATS[0])
    for option in ("--states", "--cycles", "--measure"):
        parser.add_argument(option)
    try:
        with house_style():
            draw(parser.parse_args())
    except (BadInput, OSError) as error:
        print(f"sutgsf: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 3
    return 0
