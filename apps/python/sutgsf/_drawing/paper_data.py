"""The sweeps that cluster/paper.sh leaves, as grids of the paper's relative RMSE."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .drawing import Array
from .tables import Table, read_study

COMPONENTS, COMPLEMENT = "filter.components", "filter.complement"


@dataclass
class Grid:
    """A sweep over two keys. The means leave out the runs that blew up."""
    table: Table
    rows: Array
    columns: Array

    @staticmethod
    def of(table: Table, row_key: str, column_key: str) -> Grid:
        rows, columns = (np.array([float(value) for value in table.distinct(key)]) for key in (row_key, column_key))
        return Grid(table, rows, columns)

    def __getitem__(self, figure: str) -> Array:
        column = figure if figure in ("failed", "done") else f"relative_rmse_{figure}"
        return self.table[column].reshape(len(self.rows), len(self.columns))

    def at_minimum(self, figure: str) -> Array:
        """For each row, at the column with the least mean."""
        best = np.argmin(np.nan_to_num(self["mean"], nan=np.inf), axis=1)
        return np.asarray(self[figure][np.arange(len(best)), best])


class Experiments:
    def __init__(self, folder: Path) -> None:
        def read(name: str) -> Table:
            return read_study(folder / name, "sweep")

        self.inflation = Grid.of(read("inflation"), "filter.inflation", "filter.taper_length")
        self.first, self.second = (Grid.of(read(name), COMPONENTS, COMPLEMENT) for name in ("first", "second"))
        self.first_full, self.first_local = (part for _, part in read("first-square-root").groups("filter"))
        self.second_square_root = read("second-square-root")
        self.analyses_published, self.analyses_square_root = (
            part for _, part in read("second-analyses").groups("filter"))
