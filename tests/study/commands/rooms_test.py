"""Each room of src/sutgsf includes only the rooms that docs/contributing.md allows it."""
import re
import unittest

from workspace import SOURCE


class Rooms(unittest.TestCase):
    def test_includes_point_one_way_and_mpi_stays_in_one_room(self):
        rows = re.findall(r"(?m)^\| `(\w+)/` \|.*\|(.*)\|$", (SOURCE / "docs/contributing.md").read_text())
        allowed = {}
        for room, uses in rows:
            allowed[room] = {room}.union(*(allowed[used] for used in re.findall(r"`(\w+)/`", uses)))
        top = SOURCE / "src/sutgsf"
        self.assertEqual(set(allowed), {path.name for path in top.iterdir() if path.is_dir()})
        for path in top.rglob("*.[ch]pp"):
            room, text = path.relative_to(top).parts[0], path.read_text()
            self.assertLessEqual(set(re.findall(r'#include "sutgsf/(\w+)/', text)), allowed.get(room, set()), path)
            if room not in ("parallel", "communicator.hpp"):
                self.assertNotRegex(text, r"#include <(boost/)?mpi", path)

    def test_the_filter_has_no_loose_file_and_no_include_that_points_upward(self):
        order = re.findall(r"(?m)^\| `([a-z]+)` \|", (SOURCE / "docs/contributing.md").read_text())
        top = SOURCE / "src/sutgsf/filter"
        self.assertCountEqual(order, [path.name for path in top.iterdir()])
        for path in top.rglob("*.[ch]pp"):
            self.assertLessEqual(set(re.findall(r'#include "sutgsf/filter/(\w+)', path.read_text())),
                                 set(order[:order.index(path.parent.name) + 1]), path)


if __name__ == "__main__":
    unittest.main()
