"""The benchmark's quick run compares filters that work, and reports figures that add up."""
import os
import re
import unittest

from workspace import Workspace


class Quick(Workspace):
    def test_both_filters_track_the_truth_and_the_phases_make_up_the_cycle(self):
        report = self.sutgsf("--quick", program=os.environ["SUTGSF_BENCH"])
        contests = re.findall(r"sutgsf (\S+) ms a cycle at RMSE (\S+); the ensemble filter (\S+) ms at (\S+): (\S+)",
                              report)
        self.assertEqual(len(contests), 2)
        for ours, our_error, theirs, their_error, ratio in (map(float, contest) for contest in contests):
            self.assertTrue(0.1 < our_error < 0.35 and 0.1 < their_error < 0.35, report)  # the observations' is 1
            self.assertAlmostEqual(ratio, theirs / ours, delta=0.06 + ratio / 500)
        shares = [float(share) for share in re.findall(r" us +(\S+)%", report)]
        self.assertEqual(len(shares), 4 * 7)
        for first in range(0, len(shares), 7):
            self.assertAlmostEqual(sum(shares[first:first + 7]), 100, delta=0.4)
        for row in ("40 states  ", "built in", "plugin in C", "equations", "Python, by pipe", "Python, by files",
                    "Ten times the area", "20 levels, by columns"):
            self.assertRegex(report, rf"(?m)^  {row} +\d")
        for problem in ("kuramoto", "two-scale", "half-observed", "pendulum", "sparse", "gyre"):
            allowed, failed, used = re.search(rf"  {problem} +(\d+) +1 \|(?: +\S+){{3}} +(\d+) +\S+ +(\S+) \|",
                                              report).groups()
            self.assertEqual(failed, "0")
            self.assertLessEqual(float(used), 1.02 * int(allowed))
        self.assertNotRegex(report, r"\b(nan|inf)\b")


if __name__ == "__main__":
    unittest.main()
