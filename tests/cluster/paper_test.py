"""The paper's experiments in their quick form, and the tests of its claims on curves made up for them."""
import os
import shlex
import subprocess
import sys
import tomllib
import unittest

import numpy as np
from workspace import EXAMPLES, PROGRAM, SOURCE, Workspace

sys.path.insert(0, str(SOURCE / "apps/python/sutgsf"))
from _drawing.paper_claims import turns, verdict  # noqa: E402


class Paper(Workspace):
    def test_the_quick_mode_draws_every_figure(self):
        self.write("site.sh", f"program={shlex.quote(PROGRAM)}")
        done = subprocess.run([SOURCE / "cluster/paper.sh", "--quick", "the paper"], cwd=self.folder, text=True,
                              env={**os.environ, "SUTGSF_SITE": "site.sh", "SUTGSF_JOBS": "2"}, capture_output=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        figures = self.contents("the paper/figures")
        self.assertEqual(sorted(figures), ["blow-ups.png", "claims.md", *(f"figure-{k}.png" for k in range(1, 8)),
                                           "square-root.png"])
        self.assertIn("| First scenario | 12 | 0 |", figures["claims.md"].decode())
        one = [row["relative_rmse_mean"] for row in self.table("the paper/first/sweep.csv")[:2]]
        self.assertEqual(one[0], one[1])  # with one component, d has no effect

    def test_the_sweeps_have_the_papers_sizes_and_the_examples_settings(self):
        for name, runs in (("inflation", 21 * 20), ("first", 6 * 10 * 20), ("second", 6 * 10 * 20)):
            self.sutgsf("check", EXAMPLES / f"paper/{name}.toml", says=f" {runs} runs")
        for name in ("first", "second"):
            sweep, example = (tomllib.loads((EXAMPLES / f"paper{joint}{name}.toml").read_text()) for joint in "/-")
            del sweep["sweep"], example["filter"]["components"], example["filter"]["complement"]
            self.assertEqual(sweep, example)

    def test_a_claim_holds_only_where_every_case_does(self):
        holds = turns(np.array([[2, 1, 2], [3, 2, 1], [2, 1, 1.01]]))
        self.assertEqual(verdict(["m = 1", "m = 3", "m = 5"], holds), "Partly: not at m = 3, 5")
        self.assertEqual((verdict(["m = 1"], holds[:1]), verdict(["m = 3"], holds[1:2])), ("Holds", "Fails"))


if __name__ == "__main__":
    unittest.main()
