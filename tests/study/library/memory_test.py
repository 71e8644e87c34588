"""What `check` predicts from the buffers' sizes is what a run takes."""
import re
import unittest
from pathlib import Path

from workspace import EXAMPLES, PROGRAM, Workspace, settings

LOCAL = ["model.size=40000", "twin={cycles=3}"]
DENSE = ["model.size=600", "twin={cycles=3}", "filter={}"]
CASES = {
    "local": ("lorenz96-local", [*LOCAL, "model.size=100000"], 1),
    "components and noise": ("lorenz96-local", [*LOCAL, "filter.components=3", "process_noise.variance=0.01"], 1),
    "passes": ("lorenz96-local", [*LOCAL, "filter.passes=3", "filter.rotate=true"], 1),
    "simplex": ("lorenz96-local", [*LOCAL, "filter.points=simplex", "filter.components=3"], 1),
    "three ranks": ("lorenz96-local", [*LOCAL, "filter.components=3"], 3),
    "scalapack": ("lorenz96-local", [*LOCAL, "filter.components=3", "parallel.solver=scalapack"], 3),
    "global, at a low rank": ("lorenz96-dense", [*LOCAL, "filter={rank=20, components=2}"], 1),
    "full rank": ("lorenz96-dense", [*DENSE, "filter.components=2"], 1),
    "published": ("lorenz96-dense", [*DENSE, "filter.method=published"], 1),
    "a smoother with noise between observations": ("lorenz96-dense", [
        "twin={cycles=100, interval=1}", "process_noise={variance=0.01, interval=0.025}", "smoother.lag=all"], 1),
    "a fixed lag": ("lorenz96-dense", [
        "model.size=100", "twin={cycles=30, interval=0.2}", "process_noise={variance=0.01, interval=0.01}",
        "smoother.lag=20", "filter={}"], 1),
}


@unittest.skipIf(b"__asan_init" in Path(PROGRAM).read_bytes(), "the sanitizer takes memory of its own")
class Memory(Workspace):
    def test_the_prediction_is_near_the_peak(self):
        for kind, (example, changes, ranks) in CASES.items():
            with self.subTest(kind):
                words = [EXAMPLES / f"{example}.toml", *settings(*changes)]
                line = re.search(r"memory .*", self.sutgsf("check", *words, ranks=ranks))[0]
                predicted = 1e6 * float(re.findall(r"(\S+) MB", line)[0 if ranks == 1 else 1])
                self.sutgsf("run", *words, "-o", "out", "--overwrite", ranks=ranks)
                ratio = predicted / self.summary()["peak_bytes"]
                print(f"{kind}: {predicted / 1e6:.0f} MB predicted, {ratio:.2f} of the peak")
                self.assertTrue(0.9 < ratio < 1.25, ratio)


if __name__ == "__main__":
    unittest.main()
