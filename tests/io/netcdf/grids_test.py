"""netCDF files go by their coordinates and names, in whatever order and direction each has them."""
import itertools
import unittest

import netCDF4
import numpy as np
from small_cases import SmallCases, echo

AXES = {"time": (np.array([0.0, 1]), {"units": "days since 2000-01-01"}), "member": (np.arange(3.0), {}),
        "lat": (np.array([-10.0, 20]), {"units": "degrees_north"}),
        "lon": (np.array([0.0, 120, 240]), {"units": "degrees_east"})}
TIME = {"time": ("time", *AXES["time"])}


def on_file(size, **keys):
    case = echo(*(f"x{k + 1}" for k in range(size)), file="data.nc", variable="v")
    case["observations"].update(keys)
    return case


class Grids(SmallCases):
    def write_shuffled(self, name, random, dimensions, values):
        """With its dimensions in any order, each in either direction, and longitudes from either origin."""
        variables = {}
        for axis, dimension in enumerate(dimensions):
            coordinate, attributes = AXES[dimension]
            if dimension == "lon" and random.random() < 0.5:
                coordinate = (coordinate + 180) % 360 - 180
            order = np.argsort(coordinate)[::random.choice([1, -1])]
            variables[dimension] = (dimension, coordinate[order], attributes)
            values = values.take(order, axis)
        order = random.permutation(len(dimensions))
        self.write_netcdf(name, {**variables, "v": (" ".join(dimensions[d] for d in order), values.transpose(order))})
        return {"file": name, "variable": "v"}

    def by_place(self, name):
        with netCDF4.Dataset(self.folder / "out/estimates.nc") as file:
            values = np.transpose(file[name][:], [file[name].dimensions.index(d) for d in ("time", "lat", "lon")])
            return values[:, np.argsort(file["lat"][:])][:, :, np.argsort(file["lon"][:] % 360)]

    def test_any_order_and_direction_between_any_two_files(self):
        for seed in range(8):
            random = np.random.default_rng(seed)
            values, mean, std, errors = random.normal(size=(2, 2, 3)), *random.uniform(1, 3, (3, 2, 3))
            self.write_shuffled("data.nc", random, ("time", "lat", "lon"), values)
            mean_file, std_file, error_file = (self.write_shuffled(f"{k}.nc", random, ("lat", "lon"), field)
                                               for k, field in enumerate((mean, std, errors)))
            case = {**on_file(6), "prior": {"mean": mean_file, "std": std_file},
                    "observation_noise": {"std": error_file}}
            self.solve(case)
            self.close(self.by_place("mean")[0], mean + (values[0] - mean) * std ** 2 / (std ** 2 + errors ** 2))
            members = random.normal(size=(3, 2, 3))
            self.solve({**case, "observation_noise": {"std": 1e9},
                        "prior": {"ensemble": self.write_shuffled("m.nc", random, ("member", "lat", "lon"), members)}})
            self.close(self.by_place("std")[0], members.std(axis=0, ddof=1))

    def test_a_prior_with_one_time_needs_no_record(self):
        self.write_netcdf("p.nc", {"time": ("time", [0], AXES["time"][1]), "v": ("time x", [[1, 2]])})
        got = self.solve({**echo("p", "q"), "prior": {"mean": {"file": "p.nc", "variable": "v"}, "std": 0}},
                         "t,p\n0,9\n")
        self.close(got["mean"], [[1, 2]])

    def test_groups_several_variables_and_labels(self):
        self.write_netcdf("data.nc", {**TIME, "site/q": ("time", [2, 4]), "site/p": ("time", [1, 3]),
                                      "name": ("name", ["q", "p"]), "both": ("name time", [[2, 4], [1, 3]])})
        for variable in (["site/q", "/site/p"], ["q", "p"], "both"):
            self.close(self.solve(echo("p", "q", file="data.nc", variable=variable))["mean"], [[1, 2], [3, 4]])

    def test_radians_and_masked_positions_serve_a_local_analysis(self):
        for unit, turn in (("radians", np.pi / 180), ("degrees_east", 1)):
            self.write_netcdf("data.nc", {
                **TIME, "v": ("time cell", [[5] + 3 * [np.nan], 4 * [np.nan]], {"coordinates": "lat lon"}),
                "lat": ("cell", [0, 0, 0, -999.0], {"units": unit.replace("east", "north"), "_FillValue": -999.0}),
                "lon": ("cell", [0, 60 * turn, 120 * turn, -999], {"units": unit, "_FillValue": -999.0})})
            case = {**on_file(4), "prior": {"mean": 0, "covariance": 0.9 + 0.1 * np.eye(4)},
                    "filter": {"localization": {"half_width": 10}}}
            self.close(self.solve(case)["mean"][0], [5, 0, 0, 0], 1e-4)

    def test_limits_of_packed_values_may_be_packed_or_not(self):
        for limits in (np.int16([-500, 3000]), np.float32([268, 303])):
            self.write_netcdf("data.nc", {**TIME, "v": ("time x", np.int16([[1000, 1100], [1200, 9000]]), {
                "scale_factor": 0.01, "add_offset": 273.0, "valid_range": limits})})
            self.close(self.solve(on_file(2))["mean"], [[283, 284], [285, 284]], 1e-4)

    def test_a_file_that_was_cut_off_is_refused(self):
        forms = ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4")
        for form, lost in itertools.product(forms, (1, 16, 90)):
            self.write_netcdf("data.nc", {**TIME, "v": ("time x", [[1, 2], [3, 4]], {"long_name": "odd"})}, form)
            path = self.folder / "data.nc"
            path.write_bytes(path.read_bytes()[:-lost])
            self.refuse(on_file(2), r"data\.nc.*cut off")

    def test_a_grids_names_give_way_to_those_of_the_results(self):
        for name in ("component", "mean", "rank", "direction"):
            self.write_netcdf("data.nc", {**TIME, name: (name, [7, 8]), "v": (f"time {name}", [[1, 2], [3, 4]])})
            got = self.solve({**on_file(2), "output": {"mixture": True}})
            self.close([*got["mean"], got[f"grid_{name}"]], [[1, 2], [3, 4], [7, 8]])
            self.sutgsf("run", "case.toml", "-o", "out", "--resume")


if __name__ == "__main__":
    unittest.main()
