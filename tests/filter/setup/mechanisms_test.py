"""`check` and the summary say which mechanisms act, and a key that loses its effect gets a warning."""
import re
import unittest

from small_cases import SmallCases, merged
from workspace import SOURCE

CASE = {"model": {"type": "lorenz96", "size": 8, "dt": 0.05}, "prior": {"time": 0, "mean": 2, "variance": 1},
        "observation_noise": {"variance": 1}, "observations": {"file": "data.csv"}, "filter": {"recovery": False}}
LOCAL = {"localization": {"half_width": 2}, "rank": 4}
EARLIER = {**LOCAL, "earlier": {"share": 0.3}}
NOISE = {"process_noise": {"variance": 0.1}}
SQUARE = {"observations": {"expressions": {"x1": "x1 ^ 2"}, "coordinates": [[0]]}}


class Mechanisms(SmallCases):
    def test_the_list_and_the_warnings(self):
        self.write("data.csv", "time,x1\n0.1,2\n0.2,3\n")
        for settings, tables, wanted, warning in (
                ({}, {}, "global analysis", None),
                ({"passes": 3}, merged(NOISE, {"model": {"lower": -9}}),
                 "global analysis, passes, passes through process noise, correlated cut at bounds", None),
                ({**LOCAL, "passes": 3}, NOISE, "local analysis, passes, random root of the process noise",
                 "passes.*only the last stretch.*local"),
                ({"reduction": "modes", "components": 2, "passes": 2}, NOISE, "modes, global analysis, passes",
                 "passes.*only the last stretch.*modes"),
                (EARLIER, {}, "local analysis, earlier columns", None),
                ({**EARLIER, "passes": 2}, {}, "local analysis, passes, earlier columns", "earlier.*second pass"),
                ({**EARLIER, "window": 0.2}, {}, "local analysis, windows, earlier columns", "earlier.*window"),
                ({**EARLIER, "rank": None, "model_runs": 100}, {"filter": {"recovery": True}},
                 "budget, local analysis, rotation, passes, earlier columns, automatic inflation, "
                 "start-up errors, narrowing, damping, retreat, widening", "earlier.*second pass"),
                (EARLIER, SQUARE, "local analysis, tangent", "earlier.*not linear")):
            with self.subTest(settings=settings, tables=tables):
                self.solve(merged(CASE, {"filter": settings}, tables), warns=warning)
                self.assertEqual(", ".join(self.summary()["mechanisms"]), wanted)
                for said in (self.said, self.sutgsf("check", "case.toml")):
                    self.assertRegex(said, f"mechanisms +{wanted}\n")
                    self.assertRegex(said, warning or ".")

    def test_the_manual_has_every_name(self):
        names = re.findall(r'^ +\{"([^"]+)", ', (SOURCE / "src/sutgsf/filter/setup/mechanisms.cpp").read_text(), re.M)
        table = (SOURCE / "docs/method.md").read_text().split("### Which mechanisms act")[1].split("###")[0]
        described = re.split("[,;] ", ", ".join(re.findall(r"(?m)^\| ([a-z].*?) \|", table)))
        self.assertCountEqual(described, names)


if __name__ == "__main__":
    unittest.main()
