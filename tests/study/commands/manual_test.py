"""The man page, the completion and the manual's links keep up with the program."""
import os
import re
import subprocess
import unittest

from workspace import PROGRAM, SOURCE, Workspace

COMPLETE = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
_sutgsf; printf '%s\\n' "${COMPREPLY[@]}" """


class Manual(Workspace):
    def commands(self):
        listed = re.search(r"(?is)subcommands:(.*?)\n\n", self.sutgsf("--help"))[1]
        found = re.findall(r"^  (\w+) {2,}", listed, re.M)
        self.assertEqual(len(found), 9)
        return found

    def options(self, command):
        return set(re.findall(r"^  (?:-.,)? {0,8}(--\w+)", self.sutgsf(command, "--help"), re.M))

    def complete(self, *words):
        done = subprocess.run(["bash", "-c", COMPLETE, "bash", SOURCE / "apps/sutgsf/completion.bash", PROGRAM, *words],
                              cwd=self.folder, capture_output=True, text=True, check=True)
        return set(done.stdout.splitlines()) - {""}

    def test_the_man_page_renders_and_has_every_command_and_option(self):
        page = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", SOURCE / "docs/sutgsf.1"], text=True,
                              capture_output=True, env={**os.environ, "LC_ALL": "C"})
        self.assertEqual((page.returncode, page.stderr), (0, ""))
        for command in self.commands():
            for word in (command, *self.options(command)):
                self.assertRegex(page.stdout, rf"(?m)^ +(-., )?{word}\b")

    def test_completion_offers_commands_options_and_fitting_files(self):
        for name in ("my case.toml", "my data.csv", "my folder/file"):
            self.write(name, "")
        self.assertEqual(self.complete(""), {*self.commands(), "--help", "--version"})
        for command in self.commands():
            self.assertEqual(self.complete(command, "--"), self.options(command))
        self.assertEqual(self.complete("run", "my"), {"my case.toml", "my folder"})
        self.assertEqual(self.complete("plot", "my"), {"my folder"})
        self.assertEqual(self.complete("init", "plug"),
                         {"plugin", "plugin-fortran", "plugin-mpi", "plugin-mpi-fortran"})
        self.assertEqual(self.complete("plot", "x", "--format", "p"), {"png", "pdf"})

    def test_every_link_leads_somewhere(self):
        for page in (SOURCE / "README.md", *(SOURCE / "docs").glob("*.md")):
            text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
            for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
                target = page.parent / name if name else page
                self.assertTrue(target.is_file(), f"{page.name}: {name}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", line).replace(" ", "-") for line in headings], page)


if __name__ == "__main__":
    unittest.main()
