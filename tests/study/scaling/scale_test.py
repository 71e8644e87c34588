"""Scaling studies. Times are only compared with each other."""
import json
import os
import signal
import unittest

from workspace import EXAMPLES, TROUBLED, Workspace, settings

SMALL = settings("twin={cycles=4}", "scaling={states=[40, 80], components=[1, 2, 4], ranks=[1, 2], repetitions=1}")
PHASES = ("split", "forecast", "update", "weigh", "merge", "truncate", "communicate")


class Scale(Workspace):
    def test_a_study_measures_fits_projects_and_draws(self):
        study = ("scale", EXAMPLES / "lorenz96-local.toml", "-o", "out", *SMALL)
        self.sutgsf(*study, says="Projection, not measurement")
        rows = {(int(row["states"]), int(row["components"]), int(row["ranks"])): row
                for row in self.table("out/scaling.csv")}
        seconds = {shape: float(row["cycle_seconds"]) for shape, row in rows.items()}
        self.assertEqual(len(rows), 12)
        for (n, m, ranks), row in rows.items():
            self.assertAlmostEqual(sum(float(row[f"{phase}_seconds"]) for phase in PHASES), seconds[n, m, ranks])
            self.assertAlmostEqual(float(row["strong_efficiency"]), seconds[n, m, 1] / seconds[n, m, ranks] / ranks)
            self.assertEqual((row["rmse"], float(row["model_runs"])), (rows[n, m, 1]["rmse"], 31 * m))
            self.assertEqual(float(row["bytes_sent"]) > 0, ranks > 1)
            if row["oversubscribed"] == "false":
                self.assertEqual(row["model_role"], "held out" if m == 4 else "fitted")
        for growing, base in (("components", seconds[80, 1, 1]), ("states", seconds[40, 2, 1])):
            self.assertAlmostEqual(float(rows[80, 2, 2][f"weak_efficiency_{growing}"]), base / seconds[80, 2, 2])
        self.assertEqual(rows[40, 1, 2]["weak_efficiency_states"], "")
        # The other rank gets the root of 15 columns and the centres, and sends back a root of 31.
        least = 8 * 80 * (15 + 2 + 31)
        self.assertTrue(least < float(rows[80, 2, 2]["bytes_sent"]) < 1.5 * least)
        projected = self.table("out/projection.csv")
        self.assertEqual({row["kind"] for row in projected}, {"projection"})
        self.assertEqual((projected[-1]["ranks"], projected[-1]["components"]), ("1024", "1024"))

        said = self.sutgsf(*study, "--resume", *settings("scaling.bandwidth=1e6"), says="0.001 GB/s")
        self.assertNotIn("1 rank:", said)
        slower = self.table("out/projection.csv")
        self.assertGreater(float(slower[-1]["root_traffic_seconds"]), float(projected[-1]["root_traffic_seconds"]))
        self.sutgsf("plot", "out")
        self.assertEqual(sorted(self.contents("out/figures")),
                         ["error-cost.png", "phases.png", "projection.png", "strong.png", "weak.png"])

        for path in (self.folder / "out/runs").glob("*-m4-*.json"):  # as if the machine had been busy for those
            record = json.loads(path.read_text())
            self.write(path, json.dumps({**record, "seconds": dict.fromkeys(record["seconds"], 1e6)}))
        self.sutgsf(*study, "--resume", says="too far to rely on its projection")

    def test_more_ranks_than_cores_are_marked_and_left_out_of_the_model(self):
        self.write("case.toml", TROUBLED + "scaling = {components = 2, ranks = [1, 2], repetitions = 2}")
        one_core = {min(os.sched_getaffinity(0))}
        self.sutgsf("scale", "case.toml", "-o", "out", preexec_fn=lambda: os.sched_setaffinity(0, one_core),
                    says="* More ranks than cores")
        self.assertEqual([(row["done"], row["oversubscribed"], row["model_role"])
                          for row in self.table("out/scaling.csv")], [("2", "false", ""), ("2", "true", "")])
        self.assertIn("No cost model", self.contents()["report.txt"].decode())
        self.sutgsf("plot", "out")

    def test_processor_time_lets_few_cores_check_the_model_of_bands_on_many_ranks(self):
        study = ("scale", EXAMPLES / "scaling.toml", "-o", "out", "--resume", *settings(
            "twin={cycles=2}", "scaling.states=[2000]", "scaling.components=[1, 2]", "scaling.repetitions=1"))
        said = self.sutgsf(*study, *settings("scaling.ranks=[1, 2, 3, 4, 8]"), says="those on 4 and 8 ranks")
        self.assertRegex(said, "(?s)Modelled, from each rank's processor time.*stack's w columns.*1000000000 states:")
        rows = self.table("out/scaling.csv")
        self.assertEqual({(row["clock"], row["model_role"] == "held out") for row in rows if row["ranks"] == "8"},
                         {("processor", True)})
        self.sutgsf("plot", "out")
        # On so slow a network the messages alone count, whatever the processor does.
        for solver in ("bands", "root"):
            self.sutgsf("scale", EXAMPLES / "scaling.toml", "-o", solver, *settings(
                "twin={cycles=2}", f"parallel.solver={solver}",
                'scaling={states=[2000], components=2, ranks=2, repetitions=1, clock="processor", bandwidth=1e3}'))
            (row,) = self.table(f"{solver}/scaling.csv")
            self.assertTrue(0.4 < float(row["cycle_seconds"]) / (float(row["bytes_sent"]) / 1e3) < 1.2, row)
        self.sutgsf(*study, *settings("parallel.solver=scalapack"), code=2, says="cannot time ScaLAPACK")

    def test_failures_are_rows_and_are_tried_again(self):
        self.write("case.toml", TROUBLED + "scaling = {components = 2, ranks = [1, 2], repetitions = 1}")
        study = ("scale", "case.toml", "-o", "out", "--resume")
        self.sutgsf(*study, "--", "false", code=3, says="every run of the study failed")
        self.sutgsf(*study, environment={"TROUBLE": f"5 {signal.SIGKILL:d} 1"}, says="1 failed")
        self.assertEqual([row["failed"] for row in self.table("out/scaling.csv")], ["0", "1"])
        self.sutgsf(*study, environment={"TROUBLE": f"5 {signal.SIGUSR1:d}"}, code=75)
        self.write("my hosts", "localhost\n")
        self.write("launch", '#!/bin/sh\nexec mpirun "$@"\n')
        (self.folder / "launch").chmod(0o755)
        self.sutgsf(*study, "--", "./launch", "--hostfile", "my hosts")
        self.assertEqual([row["done"] for row in self.table("out/scaling.csv")], ["1", "1"])

    def test_bad_plans_are_refused(self):
        nile = ("scale", EXAMPLES / "nile.toml", "-o", "out")
        for change in ("scaling.ranks=[1, 0]", "scaling.components=1.5", "scaling.states=[5]", "scaling.bandwidth=0",
                       "scaling.rank=2", "filter.components=2"):
            self.sutgsf(*nile, *settings(change), code=2, says=change.split("=")[0])
        self.sutgsf("scale", EXAMPLES / "scaling.toml", *settings("model.size=50"), code=2, says="scaling.states sets")
        self.sutgsf(*nile, "--", "no-such-launcher", code=2, says="no-such-launcher")
        self.sutgsf(*nile, ranks=2, code=2, says="without mpirun")


if __name__ == "__main__":
    unittest.main()
