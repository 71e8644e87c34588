"""sutgsf.Filter against closed forms and sutgsf.run."""
import unittest

import numpy as np
import pandas as pd
import sutgsf
import xarray as xr
from small_cases import SmallCases
from workspace import EXAMPLES

LINE = {"model": {"states": ["a", "b", "c"], "dt": 0.5, "coordinates": {"type": "grid", "shape": [3]}},
        "prior": {"mean": 0, "variance": 4, "time": 0}}


def grow(x, time, dt):
    return x + dt


class ByHand(SmallCases):
    def test_steps_equal_a_run(self):
        case = EXAMPLES / "predator-prey.toml"
        self.sutgsf("simulate", case, "-o", "files", "--set", "twin={cycles=12, interval=0.5}")
        whole, stepped = sutgsf.run(self.folder / "files/case.toml"), sutgsf.Filter(self.folder / "files/case.toml")
        table = pd.read_csv(self.folder / "files/observations.csv", index_col="time", float_precision="round_trip")
        estimates = [stepped.assimilate(time, row.iloc[::-1]) for time, row in table.iterrows()]
        np.testing.assert_array_equal([one.mean for one in estimates], whole["mean"])
        self.close([one.observation_std for one in estimates], whole["observation_predicted_std"])
        self.close([one.mean for one in stepped.smoothed()], whole["smoothed_mean"])
        self.close([one.std for one in stepped.forecast(whole["forecast_time"].values)], whole["forecast_std"])
        self.close([stepped.log_likelihood, stepped.time], [whole["log_likelihood"].sum(), 6])
        self.assertEqual(stepped.state_names, list(whole["state"].values))

    def test_a_restored_filter_knows_which_row_of_a_time_it_had_reached(self):
        self.write("inputs.csv", "time,u\n0,1\n0,2\n0,4\n")
        case = {"model": {"type": "equations", "updates": {"a": "a"}, "dt": 1,
                          "inputs": str(self.folder / "inputs.csv")},
                "prior": {"mean": 0, "variance": 1}, "observation_noise": {"variance": 1},
                "observations": {"expressions": {"y": "a * u"}}}
        first, second = sutgsf.Filter(case), sutgsf.Filter(case)
        for value in (1, 2):
            first.assimilate(0, [value])
        first.save(self.folder / "saved")
        second.restore(self.folder / "saved")
        self.close(second.assimilate(0, [4]).mean, [21 / 22])

    def test_a_row_may_name_some_values_and_scale_their_errors(self):
        stepped = sutgsf.Filter({**LINE, "observation_noise": {"variance": 1}}, grow)
        self.close(stepped.assimilate(1, {"b": 5}, {"b": 2}).mean, [1, 3, 1])
        self.close(stepped.assimilate(2).mean, [2, 4, 2])
        for values, cause in (({"d": 1}, "'d' is none"), ([1, 2], "has 2 values"), (np.ones((3, 3)), "one row")):
            with self.assertRaisesRegex(sutgsf.InputError, cause):
                stepped.assimilate(3, values)
        self.assertEqual(stepped.time, 2)

    def test_a_list_is_compared_at_its_own_places_and_times(self):
        stepped = sutgsf.Filter(LINE, grow)
        got = stepped.assimilate_list(3, pd.DataFrame([
            {"value": 7, "std": 2, "field": "c"}, {"value": 1, "std": 1, "x": 5},
            {"value": 4, "std": 1, "x": 0.5, "time": 1}, {"value": 99, "std": 1, "weights": {0: 1}, "reject": 3},
            {"x": 1}], index=list("vwxyz")))
        self.close(got.mean, [5, 5, 5])
        self.assertEqual(list(got.listed["status"]), ["used", "outside", "used", "rejected", "missing"])
        self.close(got.listed.loc["x"].iloc[:3].astype(float), [1, np.sqrt(2), 3])
        self.close(stepped.assimilate_list(4, []).mean, [6, 6, 6])
        for table, cause in (({"value": [1], "sdt": 1}, "'sdt'"), ({"value": [1], "x": 0}, "std and variance"),
                             ({"value": [1], "std": 1, "field": "d"}, "no field 'd'"),
                             ({"value": [1], "std": 1}, "position")):
            with self.assertRaisesRegex(sutgsf.InputError, cause):
                stepped.assimilate_list(5, table)

    def test_a_list_names_its_field(self):
        members = xr.Dataset({"u": (("member", "x"), [[0.0, 0], [2, 4]]), "v": (("member", "x"), [[1.0, 1], [3, 1]])},
                             {"x": [0.0, 10]})
        stepped = sutgsf.Filter({"model": {"dt": 1}, "state": {"fields": ["v", "u"]}, "prior": {"members": members}},
                                grow)
        got = stepped.assimilate_list(0, {"field": ["U"], "x": 5, "value": 6, "variance": 4.5})
        self.close(got.mean, [3.5, 1, 2.5, 5])

    def test_it_goes_on_from_its_file_after_its_model_has_failed(self):
        stepped = sutgsf.Filter({**LINE, "observation_noise": {"variance": 4}}, lambda x, time, dt: x + dt / (time < 2))
        stepped.assimilate(1, [3, 3, 3])
        stepped.save(self.folder / "saved")
        with self.assertRaises(ZeroDivisionError):
            stepped.assimilate(3)
        with self.assertRaisesRegex(sutgsf.RunError, "failed in an earlier cycle"):
            stepped.save(self.folder / "saved")
        stepped.restore(self.folder / "saved")
        self.close(stepped.assimilate(2).mean, [3, 3, 3])


if __name__ == "__main__":
    unittest.main()
