"""Checks against statsmodels, xarray and netCDF4."""
import subprocess
import tempfile
import tomllib
import unittest
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import statsmodels.api as sm
import xarray as xr
from workspace import EXAMPLES, PROGRAM

STILL_CELLS = """
model = {type = "linear", matrix = "identity.csv"}
prior = {mean = 0, variance = 1}
observations = {file = "data.nc", variable = "field"}
observation_noise = {variance = 1}
"""


class OutsideReaders(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        np.savetxt(self.folder / "identity.csv", np.eye(6), delimiter=",")
        (self.folder / "case.toml").write_text(STILL_CELLS)

    def attempt(self, *changes, case="case.toml"):
        settings = [word for change in changes for word in ("--set", change)]
        return subprocess.run([PROGRAM, "run", case, "-o", "out", "--overwrite", *settings], cwd=self.folder,
                              capture_output=True, text=True)

    def run_case(self, *changes, case="case.toml"):
        done = self.attempt(*changes, case=case)
        self.assertEqual(done.returncode, 0, done.stderr)
        return xr.load_dataset(self.folder / "out/estimates.nc", use_cftime=case == "case.toml")

    def write_field(self, stored, kind="f8", form="NETCDF4", units="days since 2000-01-01", calendar="standard",
                    times=(0, 1), fill=None, **attributes):
        with netCDF4.Dataset(self.folder / "data.nc", "w", format=form) as file:
            for name, values in (("time", times), ("lat", [60, 89]), ("lon", [0, 179, 359])):
                file.createDimension(name, len(values))
                file.createVariable(name, "f8", name)[:] = values
            file["time"].setncatts({"units": units, "calendar": calendar})
            file["lat"].units, file["lon"].units = "degrees_north", "degrees_east"
            field = file.createVariable("field", kind, ("time", "lat", "lon"), fill_value=fill)
            field.set_auto_maskandscale(False)
            field.setncatts(attributes)
            field[:] = np.resize(stored, field.shape)

    def test_co2_matches_statsmodels(self):
        ours = self.run_case(case=str(EXAMPLES / "co2.toml"))
        case = tomllib.loads((EXAMPLES / "co2.toml").read_text())
        series = sm.datasets.co2.load_pandas().data["co2"]
        season = {"period": 2 * np.pi / case["model"]["parameters"]["w"], "harmonics": 2}
        model = sm.tsa.UnobservedComponents(series, "lltrend", freq_seasonal=[season], loglikelihood_burn=0)
        model.ssm.initialize_known(np.array(case["prior"]["mean"], float), np.diag(np.square(case["prior"]["std"])))
        model.ssm.tolerance = 0
        theirs = model.smooth([case["observation_noise"]["variance"], *case["process_noise"]["variance"][:3]])
        ahead = theirs.get_forecast(104)

        def deviations(covariances):
            return np.sqrt(np.einsum("iit->ti", covariances))

        for name, expected in (("mean", theirs.filtered_state.T), ("std", deviations(theirs.filtered_state_cov)),
                               ("smoothed_mean", theirs.smoothed_state.T),
                               ("smoothed_std", deviations(theirs.smoothed_state_cov)),
                               ("forecast_mean", ahead.prediction_results.predicted_state.T[-104:]),
                               ("forecast_std", deviations(ahead.prediction_results.predicted_state_cov)[-104:])):
            print(f"{name} differs by at most {np.abs(ours[name].values - expected).max():.1e}")
            np.testing.assert_allclose(ours[name], expected, atol=1e-6 if name != "smoothed_std" else 1e-4)
        self.assertAlmostEqual(float(ours["log_likelihood"].sum()), theirs.llf_obs.sum(), places=5)
        self.assertTrue(pd.DatetimeIndex(ours["time"]).equals(series.index))
        self.assertTrue(pd.DatetimeIndex(ours["forecast_time"]).equals(ahead.predicted_mean.index))

    def test_every_way_to_mark_and_pack_values(self):
        expected = np.array([[2, 4, 0], [6, 8, 10]]) / 2
        for stored, options in (
                ([2, 4, np.nan, 6, 8, 10], {"fill": np.nan}),
                ([2, 4, -9, 6, 8, 10], {"fill": -9, "form": "NETCDF3_CLASSIC"}),
                ([2, 4, 1e20, 6, 8, 10], {"kind": "f4", "missing_value": np.float64(1e20)}),
                ([2, 4, 9.969209968386869e36, 6, 8, 10], {"form": "NETCDF3_64BIT_DATA"}),
                ([2, 4, 11, 6, 8, 10], {"valid_range": [0.0, 10.0]}),
                ([2, 6, -5, 10, 14, 18],
                 {"kind": "i2", "scale_factor": 0.5, "add_offset": 1.0, "valid_min": np.int16(2)}),
                ([32, 64, -1, 96, -128, -96], {"kind": "i1", "_Unsigned": "true", "scale_factor": 1 / 16, "fill": -1})):
            with self.subTest(options):
                self.write_field(stored, **options)
                np.testing.assert_allclose(self.run_case()["mean"][0], expected, atol=1e-12)

    def test_times_and_grid_come_out_as_they_went_in(self):
        for calendar in ("standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"):
            self.write_field(1, units="hours since 1-1-1 00:00:0.0", calendar=calendar, times=(17067078, 17067072))
            ours = self.run_case("forecast.steps=1", "output.mixture=true")
            source = xr.load_dataset(self.folder / "data.nc", use_cftime=True).sortby("time")
            xr.align(ours["mean"], source["field"], join="exact")
            self.assertEqual(ours["mean"].dims, source["field"].dims)
            first = (self.folder / "out/estimates.csv").read_text().splitlines()[1].split(",")[0]
            self.assertEqual(first, source["time"].values[0].isoformat())

    def test_prior_and_localization_use_the_grid(self):
        self.write_field([[1, 2, 3, 4, 5, 6], [np.nan, 0, 0, 0, 0, 0]], fill=np.nan)
        prior = "prior.mean={file='data.nc',variable='field',record=%s}"
        np.testing.assert_allclose(self.run_case(prior % 1)["mean"][0].values.ravel(), [1, 2, 3, 4, 5, 6])
        self.assertIn("prior.mean.fill", self.attempt(prior % -1).stderr)

        # Only the first cell is observed, and all are fully correlated. Its one neighbour is across longitude 0.
        self.write_field([2] + [np.nan] * 5, fill=np.nan)
        ours = self.run_case(f"prior={{mean=0,covariance={[[1] * 6] * 6}}}", "filter.localization.half_width=2")
        np.testing.assert_array_equal(ours["mean"][0] > 0.5, [[True, False, True], [False, False, False]])

    def test_faults_are_refused_by_name(self):
        self.write_field(1, form="NETCDF3_CLASSIC", times=range(50))
        self.assertIn("did you mean 'field'", self.attempt("observations.variable=fields").stderr)
        self.assertIn("no dimension is marked as the time", self.attempt("observations.variable=lat").stderr)
        path = self.folder / "data.nc"
        path.write_bytes(path.read_bytes()[:-300])
        self.assertIn("cut off", self.attempt().stderr)
        self.write_field(1, units="moons since 2000-01-01")
        self.assertEqual(self.attempt().returncode, 2)


unittest.main()
