"""Time as people write it."""
import unittest

import numpy as np
from small_cases import SmallCases, echo

# The header, the rows' times, and the hours from the first to the others.
SPELLINGS = (
    ("date,time", ["2020-03-01,06:00", "2020-03-01,18:30", "2020-03-02,06:00"], [12.5, 24]),
    ("date,hour", ["2020-03-01,6", "2020-03-01,18", "2020-03-02,24"], [12, 42]),
    ("#YY,MM,DD,hh,mm", ["2020,02,28,23,50", "2020,02,29,00,20", "2020,03,01,00,20"], [0.5, 24.5]),
    ("day,month,year", ["30,12,2019", "31,12,2019", "1,1,2020"], [24, 48]),
    ("year,month", ["2020,1", "2020,2", "2020,3"], [31 * 24, 60 * 24]),
    ("year,doy,hhmm", ["2020,366,2330", "2021,1,30", "2021,1,630"], [1, 7]),
    ("week", ["2020-W52", "2020-W53", "2021-W01"], [168, 336]),
    ("year,week", ["2020,52", "2020,53", "2021,1"], [168, 336]),
    ("period", ["2019Q4", "2020Q1", "2020Q2"], [92 * 24, 183 * 24]),
    ("period", ["2019M12", "2020M01", "2020M02"], [31 * 24, 62 * 24]),
    ("time", ["2020-03-01 23:00", "2020-03-01 24:00", "2020-03-02 01:00"], [1, 2]),
    ("time", ["2020-11-01 00:30 EDT", "2020-11-01 01:30 EDT", "2020-11-01 01:30 EST"], [1, 2]),
    ("time", ["2020-11-01 00:30 CDT", "2020-11-01 01:30 CDT", "2020-11-01 01:30 CST"], [1, 2]),
    ("time", ["2020-10-25 02:30 CEST", "2020-10-25 02:30 CET", "2020-10-25 02:30 UTC"], [1, 2]),
)


def rows(header, times):
    return f"{header},a\n" + "".join(f"{time},{k}\n" for k, time in enumerate(times))


class Times(SmallCases):
    def elapsed(self, data=None, warns=None, unit="hour", **keys):
        """The model's own clock at each record."""
        case = {"model": {"type": "equations", "derivatives": {"clock": "1", "a": "0"}, "dt": 1e9, "time_unit": unit},
                "prior": {"mean": 0, "std": [0, 1]}, "observation_noise": {"std": 1},
                "observations": {"file": "data.csv", **keys}}
        return self.solve(case, data, warns)["mean"][1:, 0]

    def test_spellings(self):
        for header, times, hours in SPELLINGS:
            with self.subTest(times[0]):
                self.close(self.elapsed(rows(header, times)), hours)

    def test_columns_that_the_user_names(self):
        self.close(self.elapsed(rows("j,m,d", ["2020,2,28", "2020,3,1"]), time=["j", "m", "d"]), [48])
        self.close(self.elapsed(rows("w", ["2021-01", "2021-03"]), time_format="%Y-%W"), [336])

    def test_doubts_name_the_key_that_settles_them(self):
        self.solve(echo("a"), rows("date", [20200131, 20200201]), "observations.time_format")
        self.solve(echo("a", columns=["a"]), rows("year,month", ["2020,3", "2021,9"]),
                   "observations.time: .*neighbours")
        self.refuse(echo("a"), r"data\.csv:3.*zone 'CST'",
                    rows("time", ["2020-01-01 10:00 UTC", "2020-01-01 12:00 CST"]))

    def write_times(self, times, units, **attributes):
        self.write_netcdf("data.nc", {"time": ("time", times, {"units": units, **attributes}),
                                      "a": ("time", np.arange(len(times)))})
        return {"file": "data.nc", "variable": ["a"]}

    def test_every_unit_that_cf_allows(self):
        for units, hours in (("hours after 2000-01-01", 1), ("d from 2000-1-1 0:0:0", 24), ("min @ 2000-01-01", 1 / 60),
                             ("Weeks since 2000-01-01T00:00:00Z", 168), ("milliseconds since 1970-01-01", 1 / 3.6e6),
                             ("3 hours since 2000-01-01", 3), ("common_years since 1-1-1", 8760),
                             ("hr ref 20000101", 1)):
            with self.subTest(units):
                np.testing.assert_allclose(self.elapsed(**self.write_times([0, 2, 5], units)), [2 * hours, 5 * hours])
        self.close(self.elapsed(**self.write_times([20000228.5, 20000301], "day as %Y%m%d.%f")), [36])

    def test_other_units_are_refused_or_doubted(self):
        for units in ("moons since 2000-01-01", "days since the 3rd", "YYYYMMDD"):
            self.refuse(echo("a", **self.write_times([0, 1], units)), "units")
        self.elapsed(warns="'ticks' are not known", **self.write_times([0, 1], "ticks"))
        self.elapsed(warns="'seconds' are not model.time_unit", **self.write_times([0, 1], "seconds"))

    def steps(self, model, data=None, **keys):
        case = {"model": {"type": "equations", "updates": {"count": "count + 1", "a": "a"}, **model},
                "prior": {"mean": 0, "std": [0, 1]}, "observation_noise": {"std": 1},
                "observations": {"file": "data.csv", **keys}}
        return self.solve(case, data)["mean"][:, 0]

    def test_rounding_and_the_calendars_habits_keep_a_time_on_the_grid(self):
        monthly = {"dt": 1, "time_unit": "month"}
        self.close(self.steps(monthly, **self.write_times([15.5, 45, 74.5, 135.5], "days since 2001-01-01")),
                   [0, 1, 2, 4])
        self.close(self.steps(monthly, rows("date", ["2021-01-31", "2021-02-28", "2021-04-30"])), [0, 1, 3])
        self.close(self.steps({"dt": 1}, rows("time", ["2021-03-27T00:00+01:00", "2021-03-29T00:00+02:00"])), [0, 2])
        self.close(self.steps({"dt": 1 / 12}, rows("year", [1990.042, 1990.125, 1990.292])), [0, 1, 3])
        hours = np.float32(40000 + np.array([0, 1, 7]) / 4 + 0.1)
        self.close(self.steps({"dt": 6, "time_unit": "hour"}, **self.write_times(hours, "days since 1900-01-01")),
                   [0, 1, 7])
        self.refuse(echo("a", model={"dt": 1}), "whole number of steps|grid", rows("t", [0, 1.1, 2]))


if __name__ == "__main__":
    unittest.main()
