#include "sutgsf/base/labels.hpp"

#include <tuple>

namespace sutgsf {

Labels::Labels(const std::vector<std::string>& names) {
  runs_.reserve(names.size());
  for (const std::string& name : names) add(name);
}

void Labels::add_run(Run run) {
  if (run.count <= 0) return;
  run.start = size_;
  size_ += run.count;
  runs_.push_back(std::move(run));
}

std::string Labels::operator[](Index i) const {
  const Run& run = std::ranges::upper_bound(runs_, i, {}, &Run::start)[-1];
  return run.first_number == 0 ? run.stem : run.stem + std::to_string(run.first_number + (i - run.start) * run.step);
}

Labels Labels::part(Range range, Index step) const {
  Labels picked;
  for (const Run& run : runs_) {
    const Range both = range.within({run.start, run.count});
    const Index first = range.first + picked.size_ * step;
    if (both.count <= 0 || first >= both.end()) continue;
    picked.add_run({run.stem, run.first_number + (first - run.start) * run.step, run.step * step,
                    (both.end() - first + step - 1) / step});
  }
  return picked;
}

bool Labels::starts_with(const Labels& other) const {
  if (other.size_ > size_) return false;
  const auto key = [](const Run& run) { return std::tie(run.stem, run.first_number, run.step, run.count); };
  if (std::ranges::equal(part({0, other.size_}).runs_, other.runs_, {}, key, key)) return true;
  for (Index i = 0; i < other.size_; ++i) {
    if ((*this)[i] != other[i]) return false;
  }
  return true;
}

const std::vector<std::string>& Labels::all() const {
  spelled_.reserve(size_);
  while (std::ssize(spelled_) < size_) spelled_.push_back((*this)[std::ssize(spelled_)]);
  return spelled_;
}

}  // namespace sutgsf
