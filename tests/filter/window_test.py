"""Lists in a run: windows, the background check and resuming, against the Kalman filter on all times at once."""
import itertools
import unittest

import numpy as np
from gridded import REJECTED, USED, Gridded
from small_cases import constant, csv_text, merged

SIZE, STEPS = 4, 12
TRANSITION = 0.7 * np.eye(SIZE) + 0.4 * np.roll(np.eye(SIZE), 1, axis=0)
WIDE = {"localization": {"half_width": 1e7}}


def trajectory(noise):
    """The mean and covariance of all states at all steps."""
    steps = np.block([[np.linalg.matrix_power(TRANSITION, i - j) if j <= i else np.zeros((SIZE, SIZE))
                       for j in range(STEPS + 1)] for i in range(STEPS + 1)])
    return steps[:, :SIZE].sum(axis=1), steps * ([2] * SIZE + [noise] * SIZE * STEPS) @ steps.T


def hats(places, count, period=np.inf):
    gaps = abs(places[:, None] - np.arange(count))
    return np.maximum(1 - np.minimum(gaps, period - gaps), 0)


class Windows(Gridded):
    def prepare(self, times, noise=0):
        random = np.random.default_rng(len(times))
        self.times, self.places, self.values = times, random.uniform(0, SIZE,
                                                                     len(times)), random.normal(size=len(times))
        self.operator = np.einsum("pt,px->ptx", hats(times, STEPS + 1),
                                  hats(self.places, SIZE, SIZE)).reshape(len(times), -1)
        self.noise = noise
        return {"model": constant(*"abcd", matrix=TRANSITION, dt=1, coordinates={"type": "ring"}),
                "prior": {"mean": 1, "variance": 2, "time": 0}, "process_noise": {"variance": noise},
                "observations": {**self.write_list(time=times, x=self.places, value=self.values, std=0.7),
                                 "layout": "list"}}

    def given(self, known):
        mean, covariance = trajectory(self.noise)
        rows = self.operator[known]
        gain = np.linalg.solve(rows @ covariance @ rows.T + 0.49 * np.eye(len(rows)), rows @ covariance).T
        return mean + gain @ (self.values[known] - rows @ mean), covariance - gain @ rows @ covariance

    def assert_kalman(self, got, ends, name="", lag=0):
        self.close(got["time"], ends)
        for record, end in enumerate(ends):
            mean, covariance = self.given(self.times <= end + lag)
            self.close([got[name + "mean"][record], got[name + "std"][record] ** 2],
                       [moment.reshape(-1, SIZE)[end] for moment in (mean, np.diag(covariance))], 1e-7)

    def test_a_thousand_times_take_three_analyses(self):
        case = self.prepare(np.random.default_rng(0).uniform(0, STEPS, 1000))
        for settings, ranks in (({}, 1), (WIDE, 3), ({"components": 3, "complement": 1}, 2)):
            got = self.solve({**case, "filter": {"window": 4, **settings}}, ranks=ranks)
            self.assert_kalman(got, [4, 8, 12])
            self.assertEqual(got["model_runs"].max(), (SIZE + 1) * settings.get("components", 1))
            report, last = self.variables("out/observations.nc"), self.times > 8
            mean, covariance = self.given(~last)
            self.close([report["prior_mean"][last], report["prior_std"][last] ** 2, report["posterior_mean"][last]],
                       [self.operator[last] @ mean, np.diag(self.operator[last] @ covariance @ self.operator[last].T),
                        self.operator[last] @ self.given(self.times > 0)[0]], 1e-7)

    def test_with_process_noise_and_a_smoother_it_is_still_exact(self):
        case = self.prepare(np.random.default_rng(0).integers(0, STEPS + 1, 60).astype(float), noise=0.3)
        for settings, window in itertools.product(({}, WIDE,
                                                   {**WIDE, "components": 3, "complement": 1, "rotate": True}), (1, 3)):
            with self.subTest(settings=settings, window=window):
                got = self.solve({**case, "filter": {"window": window, **settings}, "smoother": {"lag": 2}},
                                 warns="rotate" if "rotate" in settings else None)
                self.assert_kalman(got, range(window, STEPS + 1, window))
                self.assert_kalman(got, range(window, STEPS + 1, window), "smoothed_", 2 * window)
                self.assertEqual(got["observed"].sum(), 60)

    def test_a_reading_between_two_steps_sees_its_share_of_the_noise(self):
        case = self.prepare(np.random.default_rng(2).uniform(0, STEPS, 40), noise=0.3)
        for tables, ranks in (({}, 1), ({"filter": WIDE, "parallel": {"solver": "bands"}}, 2)):
            got = self.solve(merged(case, tables, {"filter": {"window": 3}}), ranks=ranks)
            self.assert_kalman(got, [3, 6, 9, 12])

    def test_a_wandering_level_is_read_at_each_observations_own_time(self):
        """A slope that names the state makes the noise come in pieces, which stop at up to 64 times."""
        for count, slope, noise in ((200, "0", {}), (1, "0", {"interval": 2}), (60, "0 * a", {})):
            random = np.random.default_rng(count)
            times = np.r_[np.sort(random.uniform(0, 2, count)), 2]
            covariance = 1 + 3 * np.minimum.outer(times, times)
            values = np.linalg.cholesky(covariance)[:-1] @ random.normal(size=count + 1) + 2 * random.normal(size=count)
            gain = np.linalg.solve(covariance[:-1, :-1] + 4 * np.eye(count), covariance[-1, :-1])
            got = self.solve({"model": {"type": "equations", "derivatives": {"a": slope}, "dt": 0.5},
                              "prior": {"mean": 0, "std": 1, "time": 0}, "process_noise": {"variance": 3, **noise},
                              "observations": {**self.write_list(time=times[:-1], value=values, std=2), "field": "a"},
                              "filter": {"window": 2}})
            self.close([got["mean"][0, 0], got["std"][0, 0]],
                       [gain @ values, np.sqrt(covariance[-1, -1] - gain @ covariance[-1, :-1])], 1e-8)

    def test_readings_do_not_average_away_the_noise_that_they_share(self):
        case = {"model": {"type": "equations", "derivatives": {"a": "0 * a"}, "dt": 1}, "filter": {"window": 1},
                "prior": {"mean": 0, "variance": 0.01, "time": 0}, "process_noise": {"variance": 1, "interval": 1}}
        for count in (1, 20):
            source = self.write_list(time=0.3, field="a", value=[1] * count + [np.nan], std=0.02 * np.sqrt(count))
            got = self.solve({**case, "observations": {**source, "layout": "list"}})
            self.close([got["mean"][0, 0], got["std"][0, 0] ** 2], [0.31 / 0.3104, 1.01 - 0.31 ** 2 / 0.3104], 1e-9)
        source = self.write_list(time=np.linspace(0, 1, 500), field="a", value=1, std=1)
        got = self.solve({**case, "process_noise": {"variance": 1}, "observations": {**source, "layout": "list"}})
        self.assertLess(got["model_runs"][0], 50)

    def test_passes_on_a_nearly_linear_model_change_nothing(self):
        source = self.write_list(time=[1, 3.5, 3.7, 6.2], field="a", value=[0, 3, 2, 1], std=0.1)
        for kind, noise in (({"updates": {"a": "a + 1e-9 * a * a"}}, {}),
                            ({"derivatives": {"a": "1e-9 * a * a"}}, {"interval": 1})):
            case = {"model": {"type": "equations", "dt": 1, **kind}, "prior": {"mean": 0, "variance": 1, "time": 0},
                    "process_noise": {"variance": 1, **noise}, "observations": {**source, "layout": "list"},
                    "smoother": {"lag": 2}, "filter": {"window": 2}}
            wanted = self.solve(case)
            for settings in ({"passes": 3}, {"model_runs": 20}):
                got = self.solve(merged(case, {"filter": settings}))
                for name in ("mean", "std", "smoothed_mean", "smoothed_std"):
                    self.close(got[name], wanted[name], 1e-5)

    def test_a_flow_is_read_at_each_observations_own_time(self):
        for count, settings, within in ((9, {}, 1e-6), (9, {"points": "simplex", "passes": 2}, 1e-6), (900, {}, 1e-3)):
            times = np.sort(np.random.default_rng(1).uniform(0, 2, count))
            case = {"model": {"type": "equations", "derivatives": {"c": "-s", "s": "c"}, "dt": 0.02},
                    "prior": {"mean": [1, 0], "std": 1, "time": 0}, "observation_noise": {"std": 0.5},
                    "filter": {"window": 2, **settings}}
            rows = np.c_[np.cos(times), -np.sin(times)]
            start = np.linalg.solve(np.eye(2) + 4 * rows.T @ rows, [1, 0] + 4 * rows.T @ np.sin(times))
            self.write("data.csv", csv_text("c", times, np.sin(times)))
            for source in ({**self.write_list(time=times, value=np.sin(times)), "field": "c"}, {"file": "data.csv"}):
                got = self.solve({**case, "observations": source})
                self.close(got["mean"], [np.array([[np.cos(2), -np.sin(2)], [np.sin(2), np.cos(2)]]) @ start], within)

    def test_the_background_check_costs_no_model_run_and_equals_leaving_the_value_out(self):
        for settings, ranks in (({}, 1), ({"components": 3, "window": 0.1}, 2),
                                ({"localization": {"half_width": 2}, "passes": 2}, 3)):
            columns = {"time": np.repeat([0.05, 0.1, 0.2], 4), "x": np.tile([0.5, 2, 3.3, 7.5], 3),
                       "value": np.ones(12), "std": 1}
            case = {"model": {"type": "lorenz96", "size": 8}, "prior": {"mean": 1, "std": 1, "time": 0},
                    "filter": settings, "observations": {"file": "list.csv", "layout": "list"}}
            columns["value"][5] = np.nan
            self.write_list(**columns)
            wanted = self.solve(case)
            columns["value"][5] = 12
            self.write_list(**columns)
            case["observations"]["reject"] = 4
            got = self.solve(case, ranks=ranks)
            self.assertEqual(list(self.variables("out/observations.nc")["status"]),
                             [USED] * 5 + [REJECTED] + [USED] * 6)
            for name in ("mean", "std", "model_runs", "log_likelihood"):
                self.close(got[name], wanted[name], 1e-9)

    def test_sources_may_grow_between_resumes_but_not_change(self):
        case = {**self.prepare(np.arange(1, 25) / 2, noise=0.1),
                "filter": {"window": 2, "localization": {"half_width": 1}}, "smoother": {"lag": 1}}
        whole = (self.folder / "list.csv").read_text()
        case["observations"] = [case["observations"],
                                self.write_list("other.csv", time=[1, 3], field="b", value=0, std=1)]
        self.write_case(case)
        self.sutgsf("run", "case.toml", "-o", "unbroken")
        self.write("list.csv", "".join(whole.splitlines(True)[:13]))
        self.sutgsf("run", "case.toml", "-o", "out", ranks=2)
        self.write("list.csv", whole.replace(",0.7\n", ",0.8\n", 1))
        self.sutgsf("run", "case.toml", "-o", "out", "--resume", code=2, says="only later times may be added")
        self.write("list.csv", whole)
        self.sutgsf("run", "case.toml", "-o", "out", "--resume", says="resumed after cycle 3")
        self.assert_same_result()

    def test_what_a_window_cannot_do_is_refused(self):
        case = self.prepare(np.array([0.5, 2]))
        self.refuse(case, r"list\.csv, without filter\.window: .*grid")
        self.refuse({**case, "filter": {"window": 1.5}}, "filter.window: .*grid")
        self.refuse({**case, "filter": {"window": 1, "method": "published"}}, "filter.method")
        self.refuse({**case, "filter": {"window": 1}, "observation_noise": {"std": 1},
                     "observations": {"file": "data.csv", "expressions": {"y": "a^2"}}},
                    "filter.window: needs a linear", "t,y\n1,1\n")


if __name__ == "__main__":
    unittest.main()
