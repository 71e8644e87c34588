"""Errors far below the spread, beside ordinary ones, against the Kalman update in exact fractions."""
import itertools
import unittest
from fractions import Fraction

import numpy as np
from gridded import Gridded
from small_cases import merged

SIZE, MEMBERS = 6, 8
WIDE = {"filter": {"localization": {"half_width": 1e12}}}
exact = np.vectorize(Fraction, otypes=[object])


def kalman(members, states, values, errors):
    """The mean and the standard deviation."""
    mean = exact(members).sum(axis=0) / len(members)
    departures = exact(members) - mean
    covariance = departures.T @ departures / (len(members) - 1)
    for state, value, error in zip(states, exact(values), exact(errors)):
        gain = covariance[state] / (covariance[state, state] + error * error)
        mean, covariance = mean + gain * (value - mean[state]), covariance - np.outer(gain, covariance[state])
    return mean.astype(float), np.sqrt(np.diag(covariance).astype(float))


class PreciseObservations(Gridded):
    def test_every_analysis_keeps_its_digits(self):
        for seed, (error, states) in enumerate(itertools.product((1e-3, 1e-6, 1e-9, 1e-14), ([1, 4, 2], [1, 1, 3]))):
            random = np.random.default_rng(seed)
            members, values, errors = random.normal(size=(MEMBERS, SIZE)), random.normal(size=3), [error, 2 * error, 1]
            self.write_members({"x": ("x", np.arange(SIZE))}, u=("x", members))
            case = merged(self.offline(self.write_list(time=0, x=states, value=values, std=errors)),
                          {"prior": {"time": 0}, "model": {"type": "lorenz96"}})
            simplex = {"filter": {"points": "simplex"}}
            for verb, tables, ranks in (("run", {}, 1), ("run", merged(WIDE, simplex), 1),
                                        ("run", merged(WIDE, {"parallel": {"solver": "bands"}}), 2),
                                        ("analyze", {}, 2), ("analyze", WIDE, 1)):
                with self.subTest(error=error, states=states, verb=verb, tables=tables):
                    (self.solve if verb == "run" else self.analyze)(merged(case, tables), ranks=ranks)
                    got = self.variables()
                    self.close([got["u_mean"][0], got["u_std"][0]], kalman(members, states, values, errors), 1e-7)


if __name__ == "__main__":
    unittest.main()
