"""The observed series one step ahead, smoothed and forecast."""
import unittest

import numpy as np
from small_cases import SmallCases, constant, csv_text

TRANSITION, OPERATOR = np.array([[0.9, 0.2], [-0.1, 0.8]]), np.array([[1, 2], [0.5, -1], [0, 1]])
OFFSET, NOISE, ERROR = np.array([10, 0, -3]), 0.3, 0.5


def all_readings(times):
    """The joint mean and covariance of the operator's values at all times, by no filter."""
    steps = np.block([[np.linalg.matrix_power(TRANSITION, i - j) if j <= i else np.zeros((2, 2)) for j in range(times)]
                      for i in range(times)])
    seen = np.kron(np.eye(times), OPERATOR) @ steps
    return seen[:, :2].sum(axis=1) + np.tile(OFFSET, times), seen * ([2, 2] + [NOISE] * (2 * times - 2)) @ seen.T


def given(values, count, times):
    mean, covariance = all_readings(times)
    known = np.flatnonzero(np.isfinite(values[:count].ravel()))
    gain = np.linalg.solve(covariance[np.ix_(known, known)] + ERROR * np.eye(len(known)), covariance[known]).T
    return ((mean + gain @ (values.ravel()[known] - mean[known])).reshape(times, 3),
            np.diag(covariance - gain @ covariance[known]).reshape(times, 3))


class Predictions(SmallCases):
    def test_they_are_the_conditional_moments_on_any_number_of_ranks(self):
        values = OFFSET + np.random.default_rng(1).normal(size=(6, 3))
        values[2], values[4, 1] = np.nan, np.nan
        ahead = np.array([[moment[time] for moment in given(values, time, 8)] for time in range(6)])
        mean, variance = given(values, 6, 8)
        for ranks in (1, 3):
            got = self.solve({
                "model": constant("a", "b", matrix=TRANSITION, dt=1), "prior": {"mean": 1, "variance": 2},
                "process_noise": {"variance": NOISE}, "observation_noise": {"variance": ERROR},
                "observations": {"file": "data.csv", "matrix": OPERATOR, "offset": OFFSET}, "smoother": {"lag": "all"},
                "forecast": {"steps": 2}}, csv_text("pqr", range(6), values), ranks=ranks)
            for kind, wanted in (("predicted", [ahead[:, 0], ahead[:, 1] + ERROR]),
                                 ("smoothed", [mean[:6], variance[:6]]),
                                 ("forecast", [mean[6:], variance[6:] + ERROR])):
                self.close([got[f"observation_{kind}_mean"], got[f"observation_{kind}_std"] ** 2], wanted, 1e-10)
                self.close([float(row["q_mean"]) for row in self.table(f"out/observations-{kind}.csv")],
                           wanted[0][:, 1])

    def test_a_logarithm_and_a_square_have_their_moments(self):
        case = {"model": constant("a"), "prior": {"mean": 5, "std": 0.1}, "observation_noise": {"std": 0.5}}
        for keys, mean, variance in (({"transform": "log"}, 5 * np.exp(0.125), 25.01 * np.exp(0.5) - 25 * np.exp(0.25)),
                                     ({"expressions": {"a": "a^2"}}, 25.01, 1 + 2e-4 + 0.25)):
            got = self.solve({**case, "observations": {"file": "data.csv", **keys}}, "t,a\n0,6\n0,20\n")
            self.close([got["observation_predicted_mean"].item(), got["observation_predicted_std"].item() ** 2],
                       [mean, variance])


if __name__ == "__main__":
    unittest.main()
