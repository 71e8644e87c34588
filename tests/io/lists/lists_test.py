"""The same observations in every form that providers ship, their quality control, and what is refused."""
import unittest

import numpy as np
from gridded import DOWN, EAST, FLAGGED, MISSING, NORTH, OUTSIDE, REJECTED, USED, Gridded

# Two profiles, of three and two levels.
OWNER, DEPTH, VALUE = np.array([0, 0, 0, 1, 1]), np.array([10.0, 50, 90, 20, 60]), np.array([8.0, 7, 6, 9, 5])
LAT, LON, DAY = np.array([1.0, 3]), np.array([-2.0, 4]), np.array([0.5, 1.5])
FORECAST = LAT[OWNER] + LON[OWNER] + DEPTH / 100
DAYS = {"units": "days since 2020-01-01"}


def padded(values, fill=np.nan):
    return np.append(values, fill).reshape(2, 3)


def letters(text):
    return np.array(list(text), "S1")


def dart_text(records):
    """Each is a value, a mark, a location, a type and a time."""
    return ("obs_sequence\nobs_type_definitions\n 2\n 7 FLOAT_TEMPERATURE\n 9 OTHER\n num_copies: 2 num_qc: 1\n"
            f" num_obs: {len(records)} max_num_obs: 99\ntruth\nWOD observation\nQC\n first: 1 last: 5\n") + "".join(
        f" OBS {k + 1}\n 77\n {value:.6E}\n {mark}.0\n -1 2 -1\nobdef\n{place}\nkind\n {kind}\n"
        + " own\n 1 2\n" * (kind == 9)
        + f" {time}\n 0.25\n" for k, (value, mark, place, kind, time) in enumerate(records))


class Lists(Gridded):
    def setUp(self):
        super().setUp()
        depth, lat, lon = np.meshgrid([0, 100], [0, 5], [-5, 5], indexing="ij")
        self.grid = {"depth": ("depth", [0, 100], DOWN), "lat": ("lat", [0, 5], NORTH), "lon": ("lon", [355, 5], EAST)}
        self.members = np.add.outer([-2, 0, 2], lat + lon + depth / 100)
        self.write_members(self.grid, theta=("depth lat lon", self.members, {"units": "degC"}))
        self.columns = {"lat": LAT[OWNER], "lon": LON[OWNER], "depth": DEPTH, "value": VALUE, "std": 0.5}

    def assert_read(self, source, order=range(5), within=1e-6, **tables):
        got = self.analyze(self.offline(source, observation_noise={"std": 0.5}, **tables))
        used = got["status"] == USED
        self.close([got["value"][used], got["prior_mean"][used], got["std"][used]],
                   np.array([VALUE, FORECAST, 5 * [0.5]])[:, order], within)
        return got

    def test_csv_in_any_order_spelling_and_separator(self):
        self.assert_read(self.write_list(**self.columns))
        self.assert_read({**self.write_list(note="a b", Longitude=LON[OWNER] + 720, T=VALUE, z=DEPTH,
                                            LATITUDE=LAT[OWNER],
                                            variance=0.25, Date="2020-01-01"), "rename": {"value": "T", "depth": "z"}})
        self.write("list.csv", "# no header\n"
                   + "".join(f"{v} {x} {y} {z}\n" for v, x, y, z in zip(VALUE, LON[OWNER], LAT[OWNER], DEPTH)))
        self.assert_read({"file": "list.csv", "rename": {"value": 1, "lon": 2, "lat": 3, "depth": 4}})

    def test_the_forms_of_cf(self):
        def places(dimension, index):
            return {"y": (dimension, LAT[index], NORTH), "x": (dimension, LON[index], EAST),
                    "t": (dimension, DAY[index], DAYS)}

        def samples(order):
            return {"z": ("obs", -DEPTH[order] * 100, {"positive": "up", "units": "cm"}),
                    "temp": ("obs", VALUE[order] + 273.15, {"coordinates": "t y x z", "units": "K"})}

        mixed = [3, 0, 1, 4, 2]
        for order, variables in (
                (range(5), {**places("obs", OWNER), **samples(range(5))}),
                (range(5), {**places("cast", [0, 1]), **samples(range(5)),
                            "n": ("cast", [3, 2], {"sample_dimension": "obs"})}),
                (mixed, {**places("cast", [0, 1]), **samples(mixed),
                         "i": ("obs", OWNER[mixed], {"instance_dimension": "cast"})}),
                (range(5), {**places("station", [1, 0]), **samples(range(5)),
                            "n": ("cast", [3, 2], {"sample_dimension": "obs"}),
                            "i": ("cast", [1, 0], {"instance_dimension": "station"})}),
                (range(5), {**places("cast", [0, 1]), "z": ("level cast", padded(DEPTH).T, DOWN),
                            "temp": ("cast level", padded(VALUE))})):
            self.write_netcdf("list.nc", variables)
            got = self.assert_read({"file": "list.nc"}, order)
            self.close(got["time"][:5], DAY[OWNER][order])

    def test_argo_goes_by_its_modes_marks_and_pressure(self):
        pressure = padded(DEPTH * 1.0062)
        variables = {"JULD": ("N_PROF", DAY, DAYS), "LATITUDE": ("N_PROF", LAT), "LONGITUDE": ("N_PROF", LON),
                     "DATA_MODE": ("N_PROF", letters("RD")), "JULD_QC": ("N_PROF", letters("11")),
                     "POSITION_QC": ("N_PROF", letters("18"))}
        for name, values, attributes in (("PRES", pressure, {"units": "decibar", "axis": "Z"}),
                                         ("TEMP", padded(VALUE, 3), {})):
            for suffix, wrong in (("", [[0], [1]]), ("_ADJUSTED", [[1], [0]])):
                variables[name + suffix] = ("N_PROF N_LEVELS", np.nan_to_num(values, nan=70) + wrong, attributes)
                variables[f"{name}{suffix}_QC"] = ("N_PROF N_LEVELS",
                                                   letters("121114" if suffix else "121441").reshape(2, 3))
        self.write_netcdf("argo.nc", variables, "NETCDF3_CLASSIC")
        got = self.assert_read({"file": "argo.nc", "fields": {"TEMP": "theta"}}, within=1e-3)
        self.assertEqual(got["status"][-1], FLAGGED)
        self.write_case({"observations": {"file": "argo.nc"}})
        self.assertRegex(self.sutgsf("check", "case.toml"), r"2 Argo profiles; 6 observations(.|\n)* 6  TEMP")

    def test_a_dart_sequence_whole_and_cut_off(self):
        records = [(VALUE[k], 0, f"loc3d\n {np.radians(LON[c] % 360)} {np.radians(LAT[c])} {DEPTH[k]} 3", 7,
                    f"43200 {153036 + c}")
                   for k, c in enumerate(OWNER)]
        text = dart_text([*records, (1, 0, records[0][2], 9, "0 153036"), (1, 4, *records[0][2:]),
                          (-888888, *records[0][1:])])
        source = {"file": "obs_seq.out", "fields": {"FLOAT_TEMPERATURE": "theta"}, "accept_flags": [0]}
        self.write("obs_seq.out", text)
        got = self.assert_read(source)
        self.assertEqual(list(got["status"][5:]), [OUTSIDE, FLAGGED, MISSING])
        self.close(got["lat"][5:7], [np.nan, LAT[OWNER[0]]])
        self.assertIn("2020-01-02T12:00:00", self.said)
        for end in (text.rindex(" OBS"), text.rindex("kind"), len(text) - 6):
            self.write("obs_seq.out", text[:end])
            self.refuse(self.offline(source), r"obs_seq\.out:\d+: .*cut off", verb="analyze")

    def test_each_observation_gets_its_status_and_the_figures_add_up(self):
        source = self.write_list(lat=[1, 1, 9, 1, 1, 1, 1], lon=0, depth=0, value=[2, "", 2, 2, 7.3, 7.1, 99], std=0.5,
                                 flag=[1, 1, 1, 4, 1, 1.0, 1], ship=["a"] * 6 + ["b"])
        got = self.analyze(self.offline({**source, "accept_flags": [1, 2], "reject": 3, "where": {"ship": "a"}}))
        self.assertEqual(list(got["status"]), [USED, MISSING, OUTSIDE, FLAGGED, REJECTED, USED])
        posterior = 1 + 4 / (4 + 0.125) * (4.55 - 1)
        self.close([got[name][4] for name in ("prior_mean", "prior_std", "posterior_mean")], [1, 2, posterior])
        (figures,) = self.summary()["sources"]
        self.close([figures[key] for key in ("used", "rejected", "bias", "departure", "spread", "error")],
                   [2, 1, 3.55, np.sqrt((1 + 6.1 ** 2) / 2), 2, 0.5])
        self.assertRegex(self.said, r"2 +1 +1 +1 +1 +3.55 .*theta in list.csv")

    def test_averages_of_one_cell_say_what_their_members_say(self):
        random = np.random.default_rng(0)
        source = self.write_list(lat=random.uniform(0, 5, 200), lon=random.uniform(-5, 5, 200), depth=10,
                                 value=random.normal(size=200), std=random.uniform(5, 20, 200))
        apart = self.analyze(self.offline(source))
        averaged = self.analyze(self.offline({**source, "average": True}))
        self.assertIn("4 cells averaged", self.said)
        for name in ("value", "prior_mean", "posterior_mean", "status"):
            self.close(averaged[name], apart[name])

    def test_a_window_and_a_cycle_pick_their_times_from_sources_with_other_origins(self):
        self.write_netcdf("list.nc", {"time": ("n", [24, 48, 72], {"units": "hours since 2019-12-31"}),
                                      "lat": ("n", [1, 1, 1]),
                                      "lon": ("n", [0, 0, 0]), "depth": ("n", [0, 0, 0]), "value": ("n", [1, 2, 3])})
        sources = [self.write_list(time=["2020-01-02T12:00", "2020-01-03T01:00+01:00"], lat=1, lon=0, depth=0, value=1,
                                   std=1),
                   {"file": "list.nc", "std": 2}]
        case = self.offline(sources, filter={"window": 1})
        case["prior"]["time"] = "2020-01-01"
        got = self.analyze(case, "--cycle", 2)
        self.assertEqual(list(got["status"] == USED), [True, True, False, False, True])

    def test_bad_input_names_the_file_the_row_and_the_cause(self):
        for changes, keys, cause in (
                ({"field": ["theta", "theta", "salt", "theta", "theta"]}, {},
                 r"list\.csv:4: the state has no field 'salt'"),
                ({"lat": 40}, {}, r"all 5 observations of .*list\.csv fall outside"),
                ({"lat": [1, 99, 1, 1, 1]}, {}, r"list\.csv:3: 99 is not a latitude"),
                ({"std": [1, 1, 1, -1, 1]}, {}, r"list\.csv:5: its std or variance must be above 0"),
                ({"std": ""}, {}, r"list\.csv:2: has no std"), ({"value": "1x"}, {}, r"list\.csv:2: '1x'"),
                ({"depth": None}, {}, r"list\.csv: has no 'depth'"), ({"value": None}, {}, "has no column 'value'"),
                ({"variance": 1}, {}, "both a std and a variance"), ({}, {"accept_flags": [1]}, "has no marks"),
                ({}, {"rename": {"lattitude": "lat"}}, "rename.lattitude"),
                ({}, {"reject": -1}, "observations.reject")):
            source = self.write_list(**{key: value for key, value in {**self.columns, **changes}.items()
                                        if value is not None})
            self.refuse(self.offline({**source, **keys}), cause, verb="analyze", ranks=2 if keys else 1)
        self.write_netcdf("list.nc", {"lat": ("n", [1]), "lon": ("n", [0]), "depth": ("n", [0]),
                                      "value": ("n", [1], {"units": "degF"})})
        self.analyze(self.offline({"file": "list.nc", "std": 1}), warns="in 'degF' and 'theta' is in 'degC'")


if __name__ == "__main__":
    unittest.main()
