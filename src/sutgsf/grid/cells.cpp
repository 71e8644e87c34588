#include "sutgsf/grid/cells.hpp"

namespace sutgsf {

void Cells::add(Range cells) {
  if (runs_.empty() || runs_.back().cells.end() < cells.first) runs_.push_back({{cells.first, 0}, size_});
  runs_.back().cells.count += cells.count;
  size_ += cells.count;
}

Index Cells::operator[](Index k) const {
  const Run& run = std::ranges::upper_bound(runs_, k, {}, &Run::first_state)[-1];
  return run.cells.first + k - run.first_state;
}

std::vector<Cells::Run>::const_iterator Cells::first_to_end_after(Index cell) const {
  return std::ranges::upper_bound(runs_, cell, {}, [](const Run& run) { return run.cells.end(); });
}

Index Cells::before(Index cell) const {
  const auto run = first_to_end_after(cell);
  return run == runs_.end() ? size_ : run->first_state + std::max<Index>(cell - run->cells.first, 0);
}

void Cells::for_each_run(Range cells, FunctionRef<Range, Index> visit) const {
  for (auto run = first_to_end_after(cells.first); run != runs_.end() && run->cells.first < cells.end(); ++run) {
    const Range both = run->cells.within(cells);
    visit(both, run->first_state + both.first - run->cells.first);
  }
}

}  // namespace sutgsf
