"""A scratch folder in which the built program runs as a user would run it. ctest sets the environment."""
import csv
import json
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
EXAMPLES = SOURCE / "apps/examples"
PROGRAM = os.environ["SUTGSF_PROGRAM"]
TROUBLED = f"""
model = {{type = "plugin", library = {json.dumps(os.environ["SUTGSF_TROUBLED_MODEL"])}, size = 3, dt = 1, \
discrete = true, parameters = {{growth = 2.8}}}}
prior = {{mean = 1, variance = 0.1}}
process_noise = {{variance = 0.01}}
observation_noise = {{variance = 0.04}}
twin = {{cycles = 60}}
filter = {{components = 3, inflation = "adaptive"}}
"""


def settings(*changes):
    return [word for change in changes for word in ("--set", change)]


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what() if callable(what) else what}")
        time.sleep(0.005)
    return result


class Workspace(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="sutgsf's \"test\" $HOME %j ")))

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def start(self, *words, ranks=1, environment=None, program=PROGRAM, **options):
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        process = subprocess.Popen([*launcher, program, *map(str, words)], cwd=self.folder, text=True,
                                   env={**os.environ, **(environment or {})}, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        self.addCleanup(lambda: process.poll() is None and (process.kill(), process.communicate()))
        return process

    def start_to_gate(self, *words, **options):
        """Returns once the troubled model waits at its gate."""
        self.write("gate", "")
        job = self.start(*words, environment={"TROUBLE": "20 0", "GATE": str(self.folder / "gate")}, **options)
        wait_until((self.folder / "gate.reached").exists, "the gate")
        return job

    def open_gate(self):
        for name in ("gate", "gate.reached"):
            (self.folder / name).unlink()

    def finish(self, process, code=0, says="", seconds=300):
        """Returns all that it printed."""
        out, err = process.communicate(timeout=seconds)
        self.assertEqual(process.returncode, code, out + err)
        self.assertIn(says, err if code in (2, 3) else out + err)
        return out + err

    def sutgsf(self, *words, code=0, says="", seconds=300, **options):
        return self.finish(self.start(*words, **options), code, says, seconds)

    def summary(self, output="out"):
        return json.loads((self.folder / output / "summary.json").read_text())

    def table(self, name):
        with (self.folder / name).open(newline="") as file:
            return list(csv.DictReader(file))

    def contents(self, output="out"):
        return {path.name: path.read_bytes() for path in (self.folder / output).iterdir() if path.is_file()}

    def assert_same_result(self, got="out", wanted="unbroken"):
        """Every byte of the estimates, and all of the summary that is not about the machine."""
        files = [{name: data for name, data in self.contents(output).items() if name.endswith((".nc", ".csv"))}
                 for output in (got, wanted)]
        self.assertIn("estimates.nc", files[1])
        self.assertEqual(sorted(files[0]), sorted(files[1]))
        # A reopened netCDF file may have unused bytes after its last record.
        files[0]["estimates.nc"] = files[0]["estimates.nc"][:len(files[1]["estimates.nc"])]
        self.assertEqual([name for name in files[1] if files[0][name] != files[1][name]], [])
        for key in ("status", "cycles", "log_likelihood", "model_runs", "scores", "diagnostics", "advice"):
            self.assertEqual(self.summary(got)[key], self.summary(wanted)[key], key)
