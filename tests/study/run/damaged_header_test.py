"""A run does not go on with an estimates.nc whose header is damaged."""
import shutil
import struct
import unittest

import netCDF4
import numpy as np
from small_cases import SmallCases, echo
from workspace import SOURCE

DATA = "time,level\n2020-01-01,1\n2020-01-02,2\n"
MORE = "2020-01-03,4\n"


class DamagedHeader(SmallCases):
    def assert_refused_or_mended(self, case, places):
        """Flips one bit at each place of the file in `stored`. The result must be that in `unbroken`."""
        whole = self.contents("stored")["estimates.nc"]
        for place in places:
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            shutil.copytree(self.folder / "stored", self.folder / "out")
            damaged = bytearray(whole)
            damaged[place] ^= 1 << place % 8
            (self.folder / "out/estimates.nc").write_bytes(damaged)
            before = self.contents()
            job = self.start("run", case, "-o", "out", "--resume")
            said = job.communicate()[1]
            with self.subTest(place=place, near=whole[max(place - 12, 0):place + 12]):
                if job.returncode == 0:
                    self.assert_same_result()
                else:
                    self.assertEqual(job.returncode, 2, said)
                    self.assertIn("out/estimates.nc", said)
                    self.assertEqual({**self.contents(), ".lock": b""}, {**before, ".lock": b""})

    def test_a_flipped_bit_anywhere_before_the_records(self):
        self.solve({**echo("level"), "smoother": {"lag": 1}, "forecast": {"steps": 1}}, DATA)
        (self.folder / "out").rename(self.folder / "stored")
        self.write("data.csv", DATA + MORE)
        self.sutgsf("run", "case.toml", "-o", "unbroken")
        whole = self.contents("stored")["estimates.nc"]
        words = (b"CF-1.8", b"0.3.0", b"days since", b"01-01", b"gregorian", b"_FillValue", b"observation_predicted_m",
                 b"level")
        named = [place(word) + 2 for word in words for place in (whole.find, whole.rfind) if word in whole]
        names = whole.index(b"level")
        self.assert_refused_or_mended("case.toml", {*range(0, 32, 3), *named, *range(32, names, 97),
                                                    *range(names, names + 16)})

    def test_a_file_of_the_first_release_whose_checkpoint_covers_only_the_last_record(self):
        case = SOURCE / "tests/stored/format-1/whole.toml"
        for name in ("stored", "unbroken"):
            shutil.copytree(case.with_suffix(""), self.folder / name)
        self.sutgsf("run", case, "-o", "unbroken", "--resume")
        self.assert_refused_or_mended(case, range(12, self.contents("stored")["estimates.nc"].rindex(b"x3"), 151))

    def test_a_huge_count_is_refused_at_once(self):
        self.solve(echo("level"), DATA)
        whole = self.contents()["estimates.nc"]
        for place in (16, 24):  # the number of dimensions, and the length of the first one's name
            (self.folder / "out/estimates.nc").write_bytes(whole[:place] + struct.pack(">q", 2**40) + whole[place + 8:])
            self.sutgsf("run", "case.toml", "-o", "out", "--resume", code=2, says="estimates.nc: its header is damaged")

    def test_other_columns_are_blamed_on_the_observations_and_another_letter_case_goes_on(self):
        self.solve(echo("level", matrix=[[1]]), DATA)
        self.write("data.csv", DATA.replace("level", "another") + MORE)
        self.sutgsf("run", "case.toml", "-o", "out", "--resume", code=2, says="observations.file")
        self.write("data.csv", DATA.replace("level", "LEVEL") + MORE)
        self.sutgsf("run", "case.toml", "-o", "out", "--resume")
        self.close(self.variables()["mean"][:, 0], [1, 2, 4])
        self.assertEqual(self.variables()["observation_name"].tobytes(), b"LEVEL")

    def test_a_growing_netcdf_file_may_spell_its_units_anew(self):
        self.write_case(echo("level", file="data.nc", variable=["level"]))
        for count, units in ((2, "hours since 2020-01-01 00:00:00"), (3, "hours since 2020-01-01")):
            self.write_netcdf("data.nc", {"time": ("time", 24 * np.arange(count), {"units": units}),
                                          "level": ("time", np.arange(count))})
            self.sutgsf("run", "case.toml", "-o", "out", "--resume")
        self.assertEqual(self.summary()["resumed_at_cycle"], 2)
        with netCDF4.Dataset(self.folder / "out/estimates.nc") as file:
            self.assertEqual(str(netCDF4.num2date(file["time"][-1], file["time"].units)), "2020-01-03 00:00:00")


if __name__ == "__main__":
    unittest.main()
