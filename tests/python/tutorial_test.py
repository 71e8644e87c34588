"""The tutorial's files, commands and scripts work in its order, and give what it says."""
import os
import re
import sys
import unittest
from pathlib import Path

from workspace import PROGRAM, SOURCE, Workspace


class Tutorial(Workspace):
    def follow(self, page):
        """Returns what its Python has printed."""
        script = ""
        for language, text in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page):
            if language == "sh":
                self.sutgsf("-ec", text, program="bash",
                            environment={"PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"})
            elif language == "python":
                script += text
            else:
                self.write(re.match(r"# (\S+)", text)[1], text)
        return self.sutgsf("-B", "-W", "error::UserWarning:__main__", "-c", script, program=sys.executable)

    def test_from_a_first_run_to_a_model_in_python(self):
        page = (SOURCE / "docs/tutorial.md").read_text()
        printed = self.follow(page)
        promised = re.search(r"a rate of (\S+ ± \S+)\.", page)[1]
        last = self.table("growth/estimates.csv")[-1]
        self.assertEqual(f"{float(last['rate_mean']):.2f} ± {float(last['rate_std']):.2f}", promised)
        self.assertIn(f"rate {promised}\nrate {promised.split()[0]} and in a week 100.0 cells", printed)
        self.assertEqual([self.summary(name)["warnings"] for name in ("twin", "growth")], [[], []])
        self.assertTrue((self.folder / "growth.png").is_file())

    def test_the_readme_s_model(self):
        script = re.search(r"(?s)```python\n(.*?)```", (SOURCE / "README.md").read_text())[0]
        self.assertIn(re.search(r"# (.*)\n```", script)[1], self.follow(script))


if __name__ == "__main__":
    unittest.main()
