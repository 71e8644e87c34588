"""The program reads back the names in the CSV files that it writes, and a spreadsheet would keep them as text."""
import os
import shutil
import unittest

import numpy as np
from gridded import Gridded
from small_cases import constant

# Each with the cell that a CSV reader must find for it.
MEMBERS = {
    "-a.nc": "'-a.nc", "=a.nc": "'=a.nc", "+a.nc": "'+a.nc", "@a.nc": "'@a.nc", "'-a.nc": "''-a.nc", "'a.nc": "''a.nc",
    "a.nc": "a.nc", " a.nc": "\\x20a.nc", "a.nc ": "a.nc\\x20", "\ta.nc": "\\x09a.nc", "a\tb.nc": "a\tb.nc",
    "a b.nc": "a b.nc", "a\nb.nc": "a\\x0ab.nc", "a\rb.nc": "a\\x0db.nc", "#a.nc": "#a.nc", "a,b;c|d": "a,b;c|d",
    '"a".nc': '"a".nc', '="a"': "'=\"a\"", "time": "time", "member": "member", "é.nc": "é.nc", "TRUE": "'TRUE",
    "007": "'007", "7": "'7", "1e5": "'1e5", "1,5": "'1,5", "1.500": "'1.500", "2020-01-01": "'2020-01-01", "5%": "'5%",
    "NA": "NA",
}


class Names(Gridded):
    def write_named_members(self, names):
        self.write_members({"x": ("x", [0, 1])}, u=("x", np.random.default_rng(0).normal(size=(len(names), 2))))
        for k, name in enumerate(names):
            (self.folder / f"in/m{k + 1}.nc").rename(self.folder / "in" / name)

    def analyze_members(self, names, **options):
        """Returns the mean. The case lists the members in the order given, and the weights in their own."""
        case = self.offline(self.write_list(x=0, value=1, std=1), filter={"components": 2})
        self.analyze({**case, "prior": {"members": [f"in/{name}" for name in names]}}, **options)
        return self.variables()["u_mean"]

    def test_weights_find_their_members_whatever_those_are_called(self):
        names, plain = list(MEMBERS), [f"m{k}.nc" for k in range(len(MEMBERS))]
        means = []
        for given in (plain, names):
            self.write_named_members(given)
            self.analyze_members(given, warns="first cycle")
            cells = [row["member"] for row in self.table("out/members/weights.csv")]
            shutil.rmtree(self.folder / "in")
            shutil.copytree(self.folder / "out/members", self.folder / "in")
            means.append(self.analyze_members(given[::-1]))
        self.assertEqual(cells, list(MEMBERS.values()))
        self.close(means[1], means[0], 0)

    def test_a_name_need_not_be_utf8(self):
        self.write_named_members(["m1", os.fsdecode(b"m\xe9"), os.fsdecode(b"m\x80"), "mü"])
        case = self.offline(self.write_list(x=0, value=1, std=1), filter={"components": 2})
        self.analyze({**case, "prior": {"members": "in/m*"}}, warns="first cycle")
        self.assertEqual({row["member"] for row in self.table("out/members/weights.csv")},
                         {"m1", "m\\xe9", "m\\x80", "mü"})
        shutil.rmtree(self.folder / "in")
        shutil.copytree(self.folder / "out/members", self.folder / "in")
        mean = self.analyze({**case, "prior": {"members": "in/m*"}})["posterior_mean"]
        table = self.folder / "in/weights.csv"
        table.write_bytes(table.read_bytes().replace(b"\\xe9", b"\xe9").replace(b"\\x80", b"\x80"))  # as in 0.2
        self.close(self.analyze({**case, "prior": {"members": "in/m*"}})["posterior_mean"], mean, 0)

    def test_weights_as_release_0_2_or_a_spreadsheet_wrote_them(self):
        names = ["-a.nc", "=b.nc", "'c.nc", " d.nc ", "#e\nf", "1,5", "time", "007"]
        released = ["'-a.nc", "'=b.nc", "'c.nc", " d.nc ", '"#e\nf"', '"1,5"', "time", "007"]
        saved = ["-a.nc", "=b.nc", "'c.nc", "d.nc", "#e f", "1,5", "time", "007"]
        plain = [f"m{k}.nc" for k in range(len(names))]
        means = []
        for given, cells, separator, mark in ((plain, plain, ",", "."), (names, released, ",", "."),
                                              (names, saved, ";", ",")):
            self.write_named_members(given)
            rows = [("member", "component", "weight"),
                    *((cell, str(k // 4 + 1), f"0{mark}{(125, 875)[k // 4]}") for k, cell in enumerate(cells))]
            self.write("in/weights.csv", "".join(separator.join(row) + "\n" for row in rows))
            means.append(self.analyze_members(given[::-1]))
        self.close(means, 3 * means[:1], 0)

    def simulate(self, names):
        """Returns the truth by column, after checking that the simulated case finds it in its observations."""
        self.write_case({"model": constant(*names, dt=1), "prior": {"mean": 0, "variance": 1},
                         "observation_noise": {"variance": 1e-12}, "twin": {"cycles": 1}})
        self.sutgsf("simulate", "case.toml", "-o", "made", "--overwrite")
        self.sutgsf("run", "made/case.toml", "-o", "out", "--overwrite")
        truth = self.table("made/truth.csv")[0]
        del truth["time"]
        self.close(self.variables()["mean"][0], np.array(list(truth.values()), float), 1e-4)
        return truth

    def test_a_simulated_table_keeps_its_columns(self):
        self.assertEqual(list(self.simulate(["-a", "=b", "+c", "@d", "'-a", "'e", " -f", "#g", 'h,"i"', "j; k"])),
                         ["'-a", "'=b", "'+c", "'@d", "''-a", "'e", "' -f", "#g", 'h,"i"', "j; k"])
        self.assertEqual(list(self.simulate(["2020", "2021", "2022"])), ["'2020", "'2021", "'2022"])
        self.simulate(["2020-01-01", "2020-02-01", "2020-03-01"])

    def test_guarded_names_put_a_vector_in_order(self):
        truth = self.simulate(["1.5", "-2", "=a", "b"])
        self.write("made/mean.csv", "".join(",".join(row) + "\n" for row in zip(*reversed(truth.items()))))
        self.sutgsf("run", "made/case.toml", "-o", "out", "--overwrite",
                    "--set", 'prior={mean = "mean.csv", variance = 1e-24}')
        self.close(self.variables()["mean"][0], np.array(list(truth.values()), float), 1e-9)


if __name__ == "__main__":
    unittest.main()
