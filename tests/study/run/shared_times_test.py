"""The order of a table's rows at one time has no effect."""
import itertools
import unittest

import numpy as np
from small_cases import SmallCases, constant, csv_text

GAP = np.nan
CURVED = {"model": {"type": "equations", "dt": 1, "updates": {"u": "0.9 * u + 0.1 * v", "v": "0.8 * v"}},
          "prior": {"mean": [1, 2], "variance": 1}, "process_noise": {"variance": 0.1},
          "observation_noise": {"variance": 0.1},
          "observations": {"file": "data.csv", "expressions": {"a": "u * v", "b": "u + v^3 / 9"}}}
REGRESSION = {"model": {"type": "equations", "dt": 1, "updates": {"b": "b"},
                        "inputs": {"file": "data.csv", "columns": ["x"]}},
              "prior": {"mean": 0, "variance": 1}, "observation_noise": {"std_from": "s"},
              "observations": {"file": "data.csv", "expressions": {"y": "b * x"}}, "forecast": {"steps": 1}}


class SharedTimes(SmallCases):
    def assert_same(self, got, wanted):
        np.testing.assert_equal(got, wanted)

    def solve_in_every_order(self, case, names, rows, later):
        """The rows are at time 0, and one more follows. Every variable must have the same bits."""
        results = [self.solve(case, csv_text(names, [0] * len(rows) + [1], [*order, later]))
                   for order in itertools.permutations(rows)]
        for result in results[1:]:
            self.assert_same(result, results[0])
        return results[0]

    def test_a_row_split_in_two_gives_what_the_single_row_gives(self):
        for changes in ({}, {"observation_noise": {"variance": 0.1, "distribution": "student"}},
                        {"filter": {"model_runs": 30}, "smoother": {"lag": 1}}):
            case = {**CURVED, **changes}
            whole = self.solve(case, csv_text("ab", [0, 1], [[3, 1], [2, 2]]))
            self.assert_same(self.solve_in_every_order(case, "ab", [[3, GAP], [GAP, 1]], [2, 2]), whole)
            self.assertIn("3 rows used, 1 pooled", self.said)

    def test_readings_of_the_same_columns_in_any_order(self):
        mixture = [{"weight": 0.8, "variance": 0.1}, {"weight": 0.2, "variance": 2}]
        for noise in ({"variance": 0.1}, {"covariance": [[0.2, 0.1], [0.1, 0.2]]}, {"mixture": mixture}):
            with self.subTest(noise):
                got = self.solve_in_every_order({**CURVED, "observation_noise": noise}, "ab",
                                                [[3, 1], [1, 3], [GAP, 2]], [2, 2])
                self.close(got["observed"], [5, 2])

    def test_rows_with_correlated_errors_stay_whole(self):
        covariance, rows = np.array([[1, 0.8], [0.8, 1]]), np.array([[1, GAP], [GAP, 3], [5, 2]])
        case = {"model": constant("a", "b"), "prior": {"mean": 0, "variance": 1},
                "observation_noise": {"covariance": covariance}, "observations": {"file": "data.csv"}}
        precision = np.linalg.inv(covariance)
        self.close(self.solve(case, csv_text("ab", [0, 0, 0], rows))["mean"][0],
                   np.linalg.solve(2 * np.eye(2) + precision, [1, 3] + precision @ rows[2]), 1e-12)

    def test_error_sizes_stay_with_their_values(self):
        case = {"model": constant("a", "b"), "prior": {"mean": 0, "variance": 1},
                "observation_noise": {"std_from": "s"}, "observations": {"file": "data.csv"}}
        got = self.solve_in_every_order(case, "abs", [[1, 9, 1], [4, GAP, 2], [2, 3, 0.5]], [1, 1, 1])
        self.close(got["mean"][0], [(1 + 4 / 4 + 2 * 4) / 6.25, (9 + 3 * 4) / 6], 1e-12)

    def test_inputs_stay_with_their_rows(self):
        rows = np.array([[1, 1, 1], [4, 2, 0.5], [4, 3, 0.5]])
        y, x, s = rows.T
        got = self.solve_in_every_order(REGRESSION, "yxs", rows, [2, 1, 1])
        self.close(got["mean"][0], [np.sum(x * y / s**2) / (1 + np.sum(x**2 / s**2))], 1e-9)
        curved = {**REGRESSION, "observations": {"file": "data.csv", "expressions": {"y": "x * exp(b)"}}}
        self.solve_in_every_order(curved, "yxs", rows, [2, 1, 1])

    def test_an_outlier_does_not_come_first(self):
        """Under a vague prior the first value is believed, and the others would then count as outliers."""
        terms = [{"weight": 0.9, "variance": 0.01}, {"weight": 0.1, "variance": 1e4}]
        case = {"model": constant("a"), "prior": {"mean": 0, "variance": 1e4}, "observations": {"file": "data.csv"}}
        for independent in (True, False):
            noise = {"mixture": terms, "independent": independent}
            got = self.solve({**case, "observation_noise": noise}, csv_text("a", 5 * [0], [-90, 5.1, 5, 4.9, 5]))
            self.close(got["mean"][0], [5], 0.1)
            self.close(got["observation_value"][0], [-90])

    def test_the_median_of_angles_is_taken_across_the_seam(self):
        case = {"model": constant("a"), "prior": {"mean": 0, "variance": 1}, "observation_noise": {"variance": 1},
                "observations": {"file": "data.csv", "angles": ["a"]}}
        got = self.solve(case, csv_text("a", [0, 0, 0], [2, 6.2, 0.1]))
        self.close(got["observation_value"][0], [2])

    def test_wide_netcdf_records_that_bands_read_in_parts(self):
        size = 4200
        values = 8 + np.random.default_rng(0).normal(size=(3, size))
        even = np.arange(size) % 2 == 0
        case = {"model": {"type": "lorenz96", "size": size}, "prior": {"mean": 8, "variance": 1},
                "observations": {"file": "data.nc", "variable": "y"}, "observation_noise": {"std_from": "s"},
                "filter": {"rank": 3, "localization": {"half_width": 2}}, "parallel": {"solver": "bands"}}

        def mean(rows, ranks):
            self.write_netcdf("data.nc", {"time": ("time", np.zeros(len(rows))), "y": ("time x", rows),
                                          "s": ("time x", np.divide(rows, 8))})
            got = self.solve(case, ranks=ranks, warns="^$|rank")
            self.close(got["observed"], [np.isfinite(rows).sum()])
            return got["mean"]

        halves = [np.where(even, values[0], GAP), np.where(even, GAP, values[0])]
        self.assert_same(mean(halves, 2), mean(values[:1], 1))
        self.assert_same(mean([values[1], *halves], 2), mean([values[0], values[1]], 1))

    def test_a_run_goes_on_and_notices_a_change_in_any_of_the_rows(self):
        rows = [[4, 3, 1], [1, 1, 1], [2, 2, 1], [3, 1, 1], [1, 2, 1]]
        self.solve(REGRESSION, csv_text("yxs", [0, 0, 0, 1, 1], rows))
        (self.folder / "out").rename(self.folder / "unbroken")
        self.solve(REGRESSION, csv_text("yxs", [0, 0, 0], rows))
        for column, key in ((0, "observations.file"), (1, "model.inputs")):
            changed = np.array(rows)
            changed[1, column] += 1
            self.write("data.csv", csv_text("yxs", [0, 0, 0, 1, 1], changed))
            self.sutgsf("run", "case.toml", "-o", "out", "--resume", code=2, says=key)
        self.write("data.csv", csv_text("yxs", [0, 0, 0, 1, 1], rows))
        self.sutgsf("run", "case.toml", "-o", "out", "--resume")
        self.assertEqual(self.summary()["resumed_at_cycle"], 1)
        self.assert_same_result()

    def test_a_window_takes_the_rows_together(self):
        case = {"model": {"type": "lorenz63"}, "prior": {"time": 0, "mean": [1, 2, 20], "variance": 2},
                "observation_noise": {"variance": 0.5, "distribution": "student"}, "observations": {"file": "data.csv"},
                "filter": {"window": 0.1}}
        means = [self.solve(case, csv_text(["x1", "x2"], 3 * [0.1], order))["mean"]
                 for order in itertools.permutations([[2, 3], [9, GAP], [1, 4]])]
        self.close(means, 6 * means[:1], 1e-9)


if __name__ == "__main__":
    unittest.main()
