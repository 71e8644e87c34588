"""Reads the CSV tables of sweeps and scaling studies."""
from __future__ import annotations

import csv
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .drawing import Array, BadInput

NEWEST_FORMAT = 1
REMEDY = "; if it was edited or saved again, its command writes it anew with --resume"
csv.field_size_limit(1 << 26)


def require_known_format(path: Path, version: float) -> None:
    if version > NEWEST_FORMAT:
        raise BadInput(f"{path} has format {version:g}, and this release reads up to {NEWEST_FORMAT}")


@dataclass
class Table:
    path: Path
    columns: list[str]
    rows: list[dict[str, str]]

    @staticmethod
    def read(path: Path) -> Table:
        try:
            with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
                reader = csv.DictReader(file)
                rows = [row for row in reader if any(str(cell or "").strip() for cell in row.values())]
                table = Table(path, list(reader.fieldnames or []), rows)
        except OSError as error:
            raise BadInput(f"{path}: cannot be read: {error.strerror}") from error
        if not table.rows:
            raise BadInput(f"{path} has no rows{REMEDY}")
        for number, row in enumerate(table.rows, 1):
            if None in row or None in row.values():
                raise BadInput(f"{path}: row {number} does not have one cell for each column{REMEDY}")
        return table

    def texts(self, column: str) -> list[str]:
        if column not in self.columns:
            raise BadInput(f"{self.path} has no column {column!r}{REMEDY}")
        return [row[column] for row in self.rows]

    def __getitem__(self, column: str) -> Array:
        """An empty cell is NaN."""
        try:
            return np.array([float(cell or "nan") for cell in self.texts(column)])
        except ValueError as error:
            raise BadInput(f"{self.path}, column {column}: {error}{REMEDY}") from error

    def distinct(self, column: str) -> list[str]:
        return list(dict.fromkeys(self.texts(column)))

    def where(self, column: str, value: str) -> Table:
        return self.select(np.array([cell == value for cell in self.texts(column)], dtype=bool))

    def select(self, wanted: Array) -> Table:
        return Table(self.path, self.columns, [row for row, kept in zip(self.rows, wanted) if kept])

    def groups(self, column: str) -> list[tuple[str, Table]]:
        groups: dict[str, Table] = {}
        for value, row in zip(self.texts(column), self.rows):
            groups.setdefault(value, Table(self.path, self.columns, [])).rows.append(row)
        return list(groups.items())


def read_study(folder: Path, kind: str) -> Table:
    """KIND.csv, once KIND.json, if it came along, has shown a format that is known."""
    plan = folder / f"{kind}.json"
    if plan.is_file():
        require_known_format(plan, json.loads(plan.read_text(encoding="utf-8"))["format"])
    table = Table.read(folder / f"{kind}.csv")
    # The figures count on the order, which a spreadsheet may have changed.
    order = np.lexsort([table[key] for key in (["point"] if kind == "sweep" else ["ranks", "components", "states"])])
    return Table(table.path, table.columns, [table.rows[row] for row in order])
