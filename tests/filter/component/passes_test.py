"""Passes through process noise, with each feature that once turned them off, against importance sampling."""
import unittest

import numpy as np
from gridded import Gridded
from small_cases import merged

STEPS, ERROR, NOISE = 8, 0.01, 0.002
TERMS = [{"weight": 0.7, "std": [NOISE / 2, 0]}, {"weight": 0.3, "std": [1.65 * NOISE, 0]}]
GROWTH = {"model": {"type": "equations", "updates": {"x": "x + r * x * (1 - x)", "r": "r"}, "dt": 1},
          "prior": {"time": 0, "mean": [0.05, 0.3], "std": [0.002, 0.2]}, "process_noise": {"std": [NOISE, 0]},
          "filter": {"passes": 10}}


def sampled_rate(readings, lower=-np.inf, mixture=False):
    """The mean and the standard deviation of r, given these values of x by their times."""
    random, count = np.random.default_rng(0), 400000
    rate, path = 0.3 + 0.2 * random.normal(size=count), [0.05 + 0.002 * random.normal(size=count)]
    for _ in range(STEPS):
        scale = np.where(random.uniform(size=count) < 0.7, 0.5, 1.65) if mixture else 1
        path.append(path[-1] + rate * path[-1] * (1 - path[-1]) + scale * NOISE * random.normal(size=count))
    weights = (rate >= lower) * np.prod([np.exp(-0.5 * (((path[int(time)] + path[int(np.ceil(time))]) / 2 - value)
                                                        / ERROR) ** 2) for time, value in readings.items()], axis=0)
    mean = np.average(rate, weights=weights)
    return mean, np.sqrt(np.average((rate - mean) ** 2, weights=weights))


class Passes(Gridded):
    def test_they_find_a_growth_rate_with_bounds_reject_windows_and_mixtures_of_noise(self):
        for name, readings, tables, sampling in (
                ("alone", {8: 0.75}, {}, {}),
                ("bounds that the points meet", {8: 0.75}, {"model": {"lower": 0, "upper": {"x": 1}}}, {"lower": 0}),
                ("a background check", {8: 0.75}, {"observations": {"reject": 6}}, {}),
                ("a window", {7.5: 0.69, 8: 0.75}, {"filter": {"window": 8}}, {}),
                ("a mixture of noise", {8: 0.75}, {"process_noise": {"std": None, "mixture": TERMS}},
                 {"mixture": True})):
            with self.subTest(name):
                source = self.write_list(time=list(readings), field="x", value=list(readings.values()), std=ERROR)
                got = self.solve(merged(GROWTH, {"observations": {**source, "layout": "list"}}, tables))
                mean, std = sampled_rate(readings, **sampling)
                self.close([got["mean"][-1, 1], got["std"][-1, 1]], [mean, std], 0.2 * std)
                self.assertIn("passes through process noise", self.summary()["mechanisms"])

    def test_a_speed_limit_is_no_observation(self):
        random = np.random.default_rng(0)
        angle, speed = np.array([[1.5], [0]]) + np.array([[0.4], [0.5]]) * random.normal(size=(2, 200000))
        for _ in range(STEPS):
            angle, speed = angle + 0.1 * speed, np.clip(speed - 0.1 * (5 * np.sin(angle) + 0.4 * speed), -1.5, 1.5)
            angle, speed = (angle + 0.02 * random.normal(size=angle.size),
                            np.clip(speed + 0.1 * random.normal(size=angle.size), -1.5, 1.5))
        case = {"model": {"type": "equations", "dt": 1, "lower": {"b": -1.5}, "upper": {"b": 1.5},
                          "updates": {"a": "a + 0.1 * b", "b": "b - 0.1 * (5 * sin(a) + 0.4 * b)"}},
                "prior": {"mean": [1.5, 0], "std": [0.4, 0.5], "time": 0}, "process_noise": {"std": [0.02, 0.1]},
                "observation_noise": {"std": 0.1}, "observations": {"file": "data.csv"}, "filter": {"passes": 10}}
        for value in (0.65, 0.8):
            weights = np.exp(-0.5 * ((angle - value) / 0.1) ** 2)
            self.close(self.solve(case, f"time,a\n8,{value}\n")["mean"][0],
                       np.average([angle, speed], axis=1, weights=weights), 0.06)


if __name__ == "__main__":
    unittest.main()
