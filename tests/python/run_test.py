"""sutgsf.run against the program, closed forms, and what goes wrong."""
import json
import os
import signal
import sys
import threading
import unittest
import warnings

import numpy as np
import pandas as pd
import sutgsf
import xarray as xr
from gridded import Gridded
from small_cases import echo
from workspace import EXAMPLES, Workspace

RANDOM = np.random.default_rng(5)
WALK = {"model": {"size": 1, "dt": 1}, "prior": {"mean": 0, "variance": 1}, "observation_noise": {"variance": 1}}
TWOS = pd.DataFrame({"x1": [2.0, 2, 2]})


def still(x, time, dt):
    return x


def without_file(case):
    return {**case, "observations": {key: value for key, value in case["observations"].items() if key != "file"}}


class Run(Gridded):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", sutgsf.CaseWarning)

    def test_a_case_file_gives_what_the_program_writes(self):
        for name in ("nile", "predator-prey"):
            self.sutgsf("run", EXAMPLES / f"{name}.toml", "-o", name)
            result = sutgsf.run(EXAMPLES / f"{name}.toml")
            with xr.open_dataset(self.folder / name / "estimates.nc") as written:
                xr.testing.assert_equal(result.drop_vars(["state", "observation"]), written)
        self.assertEqual(result["mean"].sel(state="birth").dims, ("time",))

    def test_functions_with_parameters_and_inputs_equal_equations(self):
        inputs = pd.DataFrame({"u": [1.0, -2, 0.5]}, index=[0, 2, 4])
        data = pd.DataFrame(RANDOM.normal(1, 0.3, (7, 2)), columns=["p", "q"])
        shared = {"dt": 1, "parameters": {"k": 0.2}, "inputs": inputs}
        case = {"estimate": {"a": {"mean": 0.8, "std": 0.1}}, "prior": {"mean": np.ones(2), "covariance": np.eye(2)},
                "observation_noise": {"std": 0.3}, "filter": {"components": 3, "passes": 2}}
        wanted = sutgsf.run({**case, "model": {**shared, "type": "equations",
                                               "updates": {"x": "a * y + k * u", "y": "sin(x) + t * dt / 9"}},
                             "observations": {"expressions": {"p": "a * x", "q": "y ^ 2 + u"}}}, observations=data)

        def step(x, time, dt, a, k, u):
            self.assertFalse(x.flags.owndata)
            return np.hstack([a * x[:, 1:] + k * u, np.sin(x[:, :1]) + time * dt / 9])

        got = sutgsf.run({**case, "model": {**shared, "states": ["x", "y"], "discrete": True}}, step, data,
                         observe=lambda x, time, a, **rest: np.hstack([a * x[:, :1], x[:, 1:] ** 2 + rest["u"]]))
        self.close(got["mean"], wanted["mean"])

    def test_a_model_may_work_in_place_return_a_view_or_keep_its_points(self):
        kept = []

        def swap(x, time, dt):
            kept.append(x)
            x += 1
            return x[:, ::-1]

        case = {**WALK, "model": {"size": 2, "dt": 1}, "prior": {"mean": [0, 10], "variance": 1, "time": 0}}
        result = sutgsf.run(case, swap, pd.DataFrame({"x1": [np.nan, 12]}, index=[1, 3]))
        self.close(result["mean"], [[11, 1], [12.5, 3]])
        self.assertTrue(all(np.isfinite(x).all() for x in kept))

    def test_tables_of_every_kind_read_back(self):
        values = np.array([[1.12, 1e-300], [np.nan, -3e20], [1120, 0.1]])
        days = pd.date_range("2020-03-28 12:00", periods=3)
        case = without_file(echo("a b", '=c,"d"'))
        case["prior"]["variance"] = case["process_noise"]["variance"] = 1e50
        for index in (pd.RangeIndex(3), pd.Index([1990, 1991, 1992], name="year"), days, days.tz_localize("UTC"),
                      pd.period_range("2020-03-28", periods=3, freq="D")):
            table = pd.DataFrame(values, index, case["model"]["states"])
            for given in (table, table.astype("Float64"), table.rename_axis("time").reset_index().iloc[:, ::-1]):
                if isinstance(index, pd.PeriodIndex) and "time" in given:
                    continue
                got = sutgsf.run(case, observations=given)
                np.testing.assert_array_equal(got["observation_value"].sel(observation=case["model"]["states"]), values)
                self.assertEqual(got["time"].dtype.kind, "f" if index.dtype.kind == "i" else "M")
        labelled = xr.DataArray(values[::2, ::-1], {"time": days[::2], "site": case["model"]["states"][::-1]})
        self.close(sutgsf.run(case, observations=labelled)["mean"][:, 0], [1.12, 1120])

    def test_arrays_go_by_their_names_and_may_be_long(self):
        case = without_file(echo("a", "b"))
        case["prior"] = {"mean": pd.Series({"b": 1.0, "a": 2.0}),
                         "covariance": pd.DataFrame([[4, 1], [1, 9]], ["b", "a"], ["b", "a"])}
        del case["process_noise"]
        result = sutgsf.run(case, observations=pd.DataFrame({"a": [np.nan, 2]}))
        self.close([result["mean"][0], result["std"][0]], [[2, 1], [3, 2]])
        members = RANDOM.normal(size=(3, 3000))
        for prior in ({"ensemble": members}, {"mean": members.mean(axis=0), "std": members.std(axis=0, ddof=1)}):
            result = sutgsf.run({**WALK, "model": {"size": 3000, "dt": 1}, "prior": prior, "filter": {"rank": 2}},
                                still, pd.DataFrame({"x1": [np.nan, 0]}))
            self.close([result["mean"][0], result["std"][0]], [members.mean(axis=0), members.std(axis=0, ddof=1)])

    def test_fields_from_xarray_take_a_list(self):
        members = xr.Dataset({"u": (("member", "x"), [[0.0, 0], [2, 4]])}, {"x": [0.0, 10]})
        listed = pd.DataFrame({"x": [5, 99], "value": 6.0, "std": np.sqrt(4.5)}, index=[0, 0])
        result = sutgsf.run({"model": {"dt": 1}, "state": {"fields": ["u"]}, "prior": {"members": members}}, still,
                            listed)
        self.close(result["u_mean"], [[2.5, 5]])
        self.close(result["listed_status"], [0, 2])
        self.assertLessEqual({"field-u", "departures"}, set(sutgsf.figures.all_of(result)))

    def test_figures_are_functions_and_leave_the_style_alone(self):
        import matplotlib
        style = dict(matplotlib.rcParams)
        result = sutgsf.run(EXAMPLES / "predator-prey.toml")
        panel = sutgsf.figures.estimates(result, ["lynx"]).axes[0]
        self.assertTrue(any(np.array_equal(line.get_ydata(), result["mean"].sel(state="lynx")) for line in panel.lines))
        self.assertEqual(dict(matplotlib.rcParams), style)
        with self.assertRaisesRegex(sutgsf.InputError, "no figure 'space-time'"):
            sutgsf.figures.space_time(result)

    def test_an_output_folder_resumes_with_more_rows(self):
        out = self.folder / "out"
        sutgsf.run(WALK, still, TWOS[:2], output=out).close()
        with self.assertRaisesRegex(sutgsf.InputError, "overwrite"):
            sutgsf.run(WALK, still, TWOS, output=out)
        with sutgsf.run(WALK, still, TWOS, output=out, resume=True) as result:
            self.assertEqual(json.loads(result.attrs["summary"])["resumed_at_cycle"], 2)
            self.close(result["mean"].squeeze(), [1, 4 / 3, 1.5])
        self.sutgsf("run", "out/case.toml", "-o", "again", code=2, says="sutgsf.run(case, model=step)")

    def test_an_exception_of_the_model_arrives_as_itself(self):
        for own in (ZeroDivisionError("mine"), KeyboardInterrupt(), SystemExit(7)):
            def fail(*arguments):
                raise own
            for functions in ({"model": fail}, {"model": still, "observe": fail}):
                with self.assertRaises(BaseException) as caught:
                    sutgsf.run({**WALK, "filter": {"components": 3}}, observations=TWOS, **functions)
                self.assertIs(caught.exception, own)

    def test_ctrl_c_stops_a_built_in_model_and_the_next_run_works(self):
        case = {"model": {"type": "lorenz96"}, "prior": {"mean": 8, "variance": 1}, "twin": {"cycles": 10 ** 9},
                "observation_noise": {"variance": 1}, "output": {"estimates": False}}
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        with self.assertRaises(KeyboardInterrupt):
            sutgsf.run(case)
        self.assertEqual(sutgsf.run(WALK, still, TWOS).sizes["time"], 3)

    def test_bad_input_names_its_cause(self):
        for changes, model, table, cause in (
                ({"filter": {"rnak": 1}}, still, TWOS, "^filter.rnak"),
                ({"seed": object()}, still, TWOS, "^seed: a case cannot hold"),
                ({"prior": {"mean": np.array([1j]), "variance": 1}}, still, TWOS, "complex"),
                ({"prior": {"mean": np.ma.masked_all(1), "variance": 1}}, still, TWOS, "^prior.mean"),
                ({"model": {"type": "lorenz63"}}, still, TWOS, "^model.type: must be left out"),
                ({}, None, TWOS, "^model.type"), ({}, 3, TWOS, "must be a function"),
                ({}, still, TWOS.values, "no times"),
                ({}, still, pd.DataFrame({"x1": [1, "one"]}), r"^observations\.csv:3"),
                ({}, lambda x, time, dt: x.T, TWOS, r"shape \(1, 3\)"),
                ({}, lambda x, time, dt: None, TWOS, "not None")):
            with self.subTest(cause), self.assertRaisesRegex(sutgsf.InputError, cause):
                sutgsf.run({**WALK, **changes}, model, table)
        with self.assertRaisesRegex(sutgsf.RunError, "NaN"):
            sutgsf.run(WALK, lambda x, time, dt: x * np.nan, TWOS)
        with self.assertWarnsRegex(sutgsf.CaseWarning, "estimate.k: the model has no argument"):
            sutgsf.run({**WALK, "estimate": {"k": {"mean": 0, "std": 1}}}, still, TWOS)


ON_RANKS = """
import numpy as np, pandas as pd, sutgsf
from mpi4py import MPI
world = MPI.COMM_WORLD
case = {"model": {"size": 2400, "dt": 1, "coordinates": {"type": "ring"}}, "prior": {"mean": 1, "variance": 0.1},
        "observation_noise": {"std": 0.2}, "filter": {"components": 2, "rank": 3, "localization": {"half_width": 2}}}
twin = {**case, "twin": {"cycles": 3}}
step = lambda x, time, dt: 2 * np.sin(np.roll(x, 1, axis=1))
assert sutgsf.run(twin, step, comm=world).equals(sutgsf.run(twin, step))

shared, alone = sutgsf.Filter(case, step, comm=world), sutgsf.Filter(case, step)
listed = {"x": [3.5, 2000], "value": 1, "std": 0.1}
shared.assimilate(0, np.ones(2400) if world.rank == 0 else ())
shared.save("saved")
alone.restore("saved")
got, wanted = shared.assimilate_list(1, listed if world.rank == 0 else None), alone.assimilate_list(1, listed)
assert np.array_equal(got.mean, wanted.mean) and got.listed.equals(wanted.listed)

def fails(x, time, dt):
    return 1 / (world.rank != 1) * x
for call, kind in ((lambda: sutgsf.run(twin, fails, comm=world), ZeroDivisionError),
                   (lambda: sutgsf.run(3 if world.rank == 1 else twin, step, comm=world), sutgsf.InputError)):
    try:
        call()
        raise SystemExit("no error")
    except kind if world.rank == 1 else sutgsf.RunError as error:
        assert world.rank == 1 or kind.__name__ in str(error)
print("all is well")
"""


class OnRanks(Workspace):
    def test_three_ranks_give_the_bits_of_one_and_fail_together(self):
        self.write("ranks.py", ON_RANKS)
        self.assertEqual(self.sutgsf("-B", "ranks.py", program=sys.executable, ranks=3).count("all is well"), 3)


if __name__ == "__main__":
    unittest.main()
