"""Members and lists for tests of fields, with a plain ensemble transform filter to check against."""
import shutil

import numpy as np
from small_cases import SmallCases

NORTH, EAST, DOWN = {"units": "degrees_north"}, {"units": "degrees_east"}, {"units": "m", "positive": "down"}
USED, MISSING, OUTSIDE, FLAGGED, REJECTED = range(5)


def taper(z):
    """Gaspari and Cohn (1999), equation 4.10."""
    z = np.clip(abs(z), 1e-300, 2)
    return np.where(z <= 1, np.polyval([-1 / 4, 1 / 2, 5 / 8, -5 / 3, 0, 1], z),
                    np.maximum(np.polyval([1 / 12, -1 / 2, 5 / 8, 5 / 3, -5, 4], z) - 2 / (3 * z), 0))


def transform(members, seen, values, precisions):
    """One state's members after the update. `seen` has a row for each observation."""
    scale = np.sqrt(len(members) - 1)
    root = (seen - seen.mean(axis=1, keepdims=True)) / scale
    sizes, directions = np.linalg.eigh(np.eye(len(members)) + root.T * precisions @ root)
    pull = directions / sizes @ directions.T @ (root.T * precisions) @ (values - seen.mean(axis=1))
    departures = members - members.mean()
    return members.mean() + departures @ pull / scale + departures @ (directions / np.sqrt(sizes) @ directions.T)


class Gridded(SmallCases):
    def write_members(self, grid, **fields):
        """Each field is (dimensions, values with the member first[, attributes])."""
        shutil.rmtree(self.folder / "in", ignore_errors=True)
        (self.folder / "in").mkdir()
        self.fields, self.count = list(fields), len(next(iter(fields.values()))[1])
        for k in range(self.count):
            own = {name: (dimensions, values[k], *rest) for name, (dimensions, values, *rest) in fields.items()}
            self.write_netcdf(f"in/m{k + 1}.nc", {**grid, **own})

    def write_list(self, name="list.csv", **columns):
        rows = zip(*np.broadcast_arrays(*map(np.atleast_1d, columns.values())))
        self.write(name, "".join(",".join(map(str, row)) + "\n" for row in (columns, *rows)))
        return {"file": name}

    def offline(self, observations, state=None, **tables):
        return {"state": {"fields": self.fields, **(state or {})}, "prior": {"members": "in/m*.nc"},
                "observations": observations, **tables}

    def analyze(self, case, *words, warns=None, **options):
        """The variables of observations.nc."""
        self.write_case(case)
        self.said = self.sutgsf("analyze", "case.toml", "-o", "out", "--overwrite", *words, **options)
        self.assertRegex("\n".join(self.summary()["warnings"]), warns or "^$")
        return self.variables("out/observations.nc")

    def analysed(self, field, folder="out/members"):
        return np.array([self.variables(f"{folder}/m{k + 1}.nc")[field] for k in range(self.count)])
