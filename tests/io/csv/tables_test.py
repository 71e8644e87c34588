"""Tables as publishers and programs ship them, and vectors and matrices by their names."""
import unittest

import numpy as np
from small_cases import SmallCases, constant, echo

# The text, the keys, and any warning. Each holds 5, 6 and 7 at three times.
SERIES = {
    "pandas' index": (",t,a\n0,0,5\n1,0.5,6\n2,7,7\n", {}),
    "pandas' index, read and written again": ("Unnamed: 0,time,a\n0,0,5\n1,0.5,6\n2,7,7\n", {}),
    "R's write.csv": ('"","t","a"\n"1",0,5\n"2",0.5,6\n"3",7,7\n', {}),
    "R's write.table": ('"t" "a"\n"1" 0 5\n"2" 0.5 6\n"3" 7 7\n', {}),
    "the time last": ("a,time\n7,7\n5,0\n6,0.5\n", {}),
    "no header": ("# Station 4\n2020 1 5 0.1\n2020 2 6 0.1\n2020 3 7 0.2\n", {"time": [1, 2], "columns": [3]}),
    "a note after a value": ("t a\n0 5\n1 6\n2 7 Provisional\n", {}),
    "a mark on a value": ("t,a\n0,5\n1,6 p\n2,7*\n", {}, "without their notes"),
    "a footnote": ("t,a\n0,5\n1,6\n2,7\nSource: the bureau\n", {}),
    "long": ("geo,year,a\nAA,2000,5\nBB,2000,50\nAA,2001,6\nBB,2001,60\nAA,2002,7\n", {"where": {"geo": "AA"}}),
    "long, by a number": ("year,id,a\n2000,1,5\n2000,2,50\n2001,1,6\n2002,1.0,7\n", {"where": {"id": 1}}),
    "a column for each year": ("Name,Code,2000,2001,2002,\nAa,AA,5,6,7,\nBb,BB,1,2,3,\n", {"where": {"Code": "AA"}}),
    "years in R": ("series,X2000,X2001,X2002\na,5,6,7\n", {}),
    "labels that start with #": ("id,t,a\n#1,0,5\n2,1,6\n#3,2,7\n", {"time": "t", "columns": ["a"], "comments": False}),
    "a row that is switched off": ("t,a\n0,5\n#1,9\n2,6\n3,7\n", {}, "comments"),
}


class Tables(SmallCases):
    def test_series(self):
        for kind, (text, keys, *warning) in SERIES.items():
            with self.subTest(kind):
                got = self.solve(echo("a", **keys), text, *warning)
                self.close(got["mean"][:, 0], [5, 6, 7])
                if "0.5" in text:
                    self.close(got["time"], [0, 0.5, 7])

    def test_a_row_for_each_year_and_a_column_for_each_month(self):
        text = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual\n" + "".join(
            f"{2000 + year},{','.join(str(12 * year + month) for month in range(12))},99\n" for year in range(2))
        self.close(self.solve(echo("a", model={"time_unit": "month", "dt": 1}), text)["mean"][:, 0], range(24))

    def test_run_and_check_say_what_was_read_and_doubt_a_pool_of_different_things(self):
        text = "year,geo,a\n2000,AA,5\n2000,BB,7\n2001,CC,1\n2002,AA,6\n"
        self.solve(echo("a", columns=["a"]), text, "differ in column 'geo': 'AA' and 'BB'")
        self.solve(echo("a", where={"geo": ["AA", "BB"]}))
        for said in (self.said, self.sutgsf("check", "case.toml")):
            self.assertIn("column 'year', 2000 to 2002; 3 rows used, 1 pooled with an earlier one, 1 skipped", said)
        self.refuse(echo("a", where={"geo": "DD"}), "observations.where: matches no row")

    def test_names_that_differ_in_case_alone(self):
        self.close(self.solve(echo("T", time="t", columns=["T"]), "T,t\n5,0\n6,1\n")["mean"][:, 0], [5, 6])

    def test_a_regressor_for_each_row(self):
        case = {"model": {"type": "equations", "dt": 1, "updates": {"b": "b"},
                          "inputs": {"file": "data.csv", "columns": ["x"]}},
                "prior": {"mean": 0, "std": 1}, "observation_noise": {"std": 1},
                "observations": {"file": "data.csv", "expressions": {"y": "b * x"}}}
        got = self.solve(case, ",t,y,x\n0,1,2,-1\n1,0,1,1\n2,0,4,2\n3,1,0,3\n")
        self.close([got["mean"][:, 0], got["std"][:, 0] ** -2], [[9 / 6, 7 / 16], [6, 16]])

    def prior_of(self, prior, text, warns=None):
        self.write("given.csv", text)
        got = self.solve({"model": constant("p", "q"), "prior": prior, "observation_noise": {"std": 1e9},
                          "observations": {"file": "data.csv"}}, "t,p\n0,0\n", warns)
        return [*got["mean"][0], *got["std"][0]]

    def test_vectors_go_by_name(self):
        for text in ("q,p\n2,1\n", "q,2\np,1\n", ",0\nq,2\np,1\n", '"","x"\n"q",2\n"p",1\n', "0,1\n1,2\n", "0\n1\n2\n",
                     ",0\n0,1\n1,2\n", '"x"\n"1" 1\n"2" 2\n', "other,Q,P\n9,2,1\n"):
            with self.subTest(text):
                self.close(self.prior_of({"mean": "given.csv", "std": "given.csv"}, text), [1, 2, 1, 2])

    def test_members_and_covariances_go_by_name(self):
        for text in ("q,p\n4,0\n6,1\n8,2\n", ",q,p\n0,4,0\n1,6,1\n2,8,2\n", ",0,1\n0,0,4\n1,1,6\n2,2,8\n",
                     "Members,\n,\nsea,air\nq,p\nm,K\n4,0\n6,1\n8,2\n"):
            self.close(self.prior_of({"ensemble": "given.csv"}, text), [1, 6, 1, 2])
        self.prior_of({"ensemble": "given.csv"}, "0,1\n0,4\n1,6\n2,8\n", "header = true")
        self.close(self.prior_of({"ensemble": {"file": "given.csv", "header": True}}, "0,1\n0,4\n1,6\n2,8\n"),
                   [1, 6, 1, 2])
        for text in ("q,p\n4,1\n1,9\n", ",q,p\np,1,9\nq,4,1\n", "0,1\n9,1\n1,4\n"):
            self.close(self.prior_of({"mean": 0, "covariance": "given.csv"}, text), [0, 0, 3, 2])

    def test_a_model_and_its_operator_go_by_name(self):
        self.write("model.csv", ",q,p\nq,1,0\np,2,1\n")
        self.write("operator.csv", ",q,p\nv,1,0\nu,0,1\n")
        case = echo("p", "q", model={"matrix": "model.csv"}, matrix="operator.csv")
        self.close(self.solve(case, "t,u,v\n0,1,10\n1,,\n")["mean"], [[1, 10], [21, 10]])

    def test_a_gap_in_a_vector_or_a_member_is_an_error(self):
        case = echo("p", "q")
        for text in ("1\nNA\n", "1\n\"\"\n", "p,q\n1,\n", "NaN\n2\n", "1,\n"):
            self.write("given.csv", text)
            self.refuse({**case, "prior": {"mean": "given.csv", "std": 1}}, r"given\.csv:\d", "t,p\n0,0\n")
        for text in ("1,2\n,\n3,4\n", "1,2\n3,\n5,6\n", "NA,NA\n1,2\n3,4\n"):
            self.write("given.csv", text)
            self.refuse({**case, "prior": {"ensemble": "given.csv"}}, r"given\.csv:\d")
        self.write("given.csv", "q,r\n1,2\n")
        self.refuse({**case, "prior": {"mean": "given.csv", "std": 1}}, "has no 'p'")

    def test_the_order_of_named_columns_never_matters(self):
        random = np.random.default_rng(3)
        names, members = np.array(["u", "v", "w", "x"]), random.normal(size=(6, 4))
        for _ in range(4):
            order = random.permutation(4)
            np.savetxt(self.folder / "given.csv", members[:, order], delimiter=",", header=",".join(names[order]))
            got = self.solve({**echo(*names), "prior": {"ensemble": "given.csv"}}, "t,u\n0,\n1,0\n")
            self.close([got["mean"][0], got["std"][0]], [members.mean(axis=0), members.std(axis=0, ddof=1)])


if __name__ == "__main__":
    unittest.main()
