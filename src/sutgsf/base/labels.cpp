#include "sutgsf/base/labels.hpp"

#include <tuple>

#include "sutgsf/base/text.hpp"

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

Index Labels::find(const std::string& name) const {
  constexpr std::size_t most_digits = 15;
  while (by_stem_.size() < runs_.size()) by_stem_.emplace(fold(runs_[by_stem_.size()].stem), by_stem_.size());
  const std::string folded = fold(name);
  Index found = size_;
  for (std::size_t digits = 0; digits <= std::min(folded.size(), most_digits); ++digits) {
    const std::size_t cut = folded.size() - digits;
    if (digits > 0 && (folded[cut] < '0' || folded[cut] > '9')) break;
    if (digits > 0 && folded[cut] == '0') continue;
    const Index number = digits > 0 ? std::stol(folded.substr(cut)) : 0;
    for (auto [match, end] = by_stem_.equal_range(folded.substr(0, cut)); match != end; ++match) {
      const Run& run = runs_[match->second];
      if ((run.first_number == 0) != (number == 0)) continue;
      const Index k = number == 0 ? 0 : (number - run.first_number) / run.step;
      if (k >= 0 && k < run.count && run.first_number + k * run.step == number) found = std::min(found, run.start + k);
    }
  }
  return found < size_ ? found : -1;
}

Lazy<Index> Labels::find(const Labels& other) const {
  std::vector<Lazy<Index>> parts;
  for (const Run& run : other.runs_) {
    const auto place = [&](Index k) { return find(other[run.start + k]); };
    const Index first = place(0);
    const Index step = run.count > 2 ? place(1) - first : 0;
    // Where a numbered run lies within one of our runs, its indices follow a formula and need not be stored.
    if (first >= 0 && step > 0 && place(run.count - 1) == first + step * (run.count - 1) &&
        part({first, step * (run.count - 1) + 1}).runs_.size() == 1) {
      parts.emplace_back(run.count, [first, step](Index k) { return first + step * k; });
      continue;
    }
    if (parts.empty() || !parts.back().is_held()) parts.emplace_back();
    for (Index k = 0; k < run.count; ++k) parts.back().held().push_back(place(k));
  }
  return Lazy<Index>::joined(std::move(parts));
}

const std::vector<std::string>& Labels::all() const {
  spelled_.reserve(size_);
  while (std::ssize(spelled_) < size_) spelled_.push_back((*this)[std::ssize(spelled_)]);
  return spelled_;
}

}  // namespace sutgsf
