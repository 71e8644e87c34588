"""Small cases written as dicts, for tests that know the right answer."""
import json
import shutil

import netCDF4
import numpy as np
from workspace import Workspace


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, (list, tuple, np.ndarray)):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value.item() if isinstance(value, np.generic) else value, ensure_ascii=False)


def merged(*cases):
    """Later cases add their keys to the tables of earlier ones, and None removes a key."""
    whole = {}
    for case in cases:
        for name, table in case.items():
            both = {**whole.get(name, {}), **table} if isinstance(table, dict) else None
            whole[name] = table if both is None else {key: value for key, value in both.items() if value is not None}
    return whole


def csv_text(names, times, values):
    rows = [["" if np.isnan(value) else repr(float(value)) for value in (time, *np.atleast_1d(row))]
            for time, row in zip(times, values)]
    return "".join(",".join(row) + "\n" for row in [["time", *names], *rows])


def constant(*names, **keys):
    return {"type": "linear", "states": list(names), "matrix": np.eye(len(names)), **keys}


def echo(*names, model=None, **observations):
    """Its estimates are the values that were read, and a pool of rows gives their mean."""
    return {"model": constant(*names, **(model or {})), "prior": {"mean": 0, "variance": 1e6},
            "process_noise": {"variance": 1e6}, "observation_noise": {"variance": 1e-6},
            "observations": {"file": "data.csv", **observations}}


def on_grid(x, density):
    """The mean and the standard deviation."""
    mean = np.average(x, weights=density)
    return mean, np.sqrt(np.average((x - mean) ** 2, weights=density))


def bell(x, std):
    return np.exp(-0.5 * (x / std) ** 2) / std


class SmallCases(Workspace):
    def write_case(self, case):
        self.write("case.toml", "".join(f"{key} = {toml(table)}\n" for key, table in case.items()))

    def solve(self, case, data=None, warns=None, **options):
        """The variables of estimates.nc. There must be no warning but the one that is named."""
        if data is not None:
            self.write("data.csv", data)
        self.write_case(case)
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        self.said = self.sutgsf("run", "case.toml", "-o", "out", **options)
        warnings = "\n".join(self.summary()["warnings"])
        self.assertRegex(warnings, warns or "^$")
        self.assertIn(warnings.split("\n")[0], self.said)
        return self.variables()

    def variables(self, name="out/estimates.nc"):
        with netCDF4.Dataset(self.folder / name) as file:
            file.set_auto_mask(False)
            file.set_auto_chartostring(False)
            return {name: variable[:] for name, variable in file.variables.items()}

    def refuse(self, case, cause, data=None, verb="run", **options):
        if data is not None:
            self.write("data.csv", data)
        self.write_case(case)
        self.assertRegex(self.sutgsf(verb, "case.toml", "-o", "refused", code=2, **options), cause)

    def write_netcdf(self, name, variables, form="NETCDF4"):
        """Each variable is (dimensions, values) or (dimensions, values, attributes), stored as given."""
        with netCDF4.Dataset(self.folder / name, "w", format=form) as file:
            for path, (dimensions, values, *rest) in variables.items():
                values, attributes = np.asarray(values), dict(*rest)
                for dimension, length in zip(dimensions.split(), values.shape):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, length)
                kind = str if values.dtype.kind == "U" else float if values.dtype == int else values.dtype
                variable = file.createVariable(path, kind, dimensions.split(),
                                               fill_value=attributes.pop("_FillValue", None))
                variable.setncatts(attributes)
                variable.set_auto_maskandscale(False)
                variable[:] = values.astype(object) if kind is str else values

    def close(self, got, wanted, within=1e-6):
        self.assertEqual(np.shape(got), np.shape(wanted))
        np.testing.assert_allclose(got, wanted, rtol=0, atol=within)
