#pragma once

#include <functional>
#include <memory>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A list that may be too long for one rank's memory. It either stores its entries, or produces each on request, from a
/// formula or from a file. Entries from a file should be requested in ascending order. The list is thread-safe only if
/// it stores its entries.
template <class Value>
class Lazy {
 public:
  struct Iterator {
    // NOLINTBEGIN(readability-identifier-naming): the standard's names
    using value_type = Value;
    using difference_type = Index;
    // NOLINTEND(readability-identifier-naming)

    const Lazy* list = nullptr;
    Index at = 0;

    Value operator*() const { return (*list)[at]; }
    Iterator& operator++() { return ++at, *this; }
    Iterator operator++(int) { return {list, at++}; }
    bool operator==(const Iterator&) const = default;
  };

  Lazy() = default;
  Lazy(std::vector<Value> entries) : held_(std::move(entries)) {}
  Lazy(Index size, std::function<Value(Index)> entry)
      : size_(size), entry_(std::make_shared<const std::function<Value(Index)>>(std::move(entry))) {}

  static Lazy repeated(Index size, Value value) {
    return {size, [value](Index /*i*/) { return value; }};
  }
  /// Returns the list 0, 1, 2, and so on.
  static Lazy counting(Index size) {
    static const Lazy none(0, [](Index i) { return static_cast<Value>(i); });  // shared, to avoid an allocation
    Lazy numbers = none;
    numbers.size_ = size;
    return numbers;
  }
  /// Returns the concatenation of the parts.
  static Lazy joined(std::vector<Lazy> parts) {
    if (parts.size() == 1) return std::move(parts[0]);
    std::vector<Index> starts{0};
    for (const Lazy& part : parts) starts.push_back(starts.back() + part.size());
    const Index size = starts.back();
    return {size, [parts = std::move(parts), starts = std::move(starts)](Index i) {
              const Index k = std::ranges::upper_bound(starts, i) - starts.begin() - 1;
              return parts[k][i - starts[k]];
            }};
  }

  Index size() const { return entry_ ? size_ : std::ssize(held_); }
  bool empty() const { return size() == 0; }
  bool is_held() const { return !entry_; }
  Value operator[](Index i) const { return entry_ ? (*entry_)(i) : held_[i]; }
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size()}; }

  /// Returns the lazy list of change(entry, index). `change` is kept for later calls, so it must own what it uses.
  Lazy map(auto change) const {
    return {size(), [source = *this, change = std::move(change)](Index i) { return change(source[i], i); }};
  }

  /// Returns all entries as a vector. From then on the list stores them.
  const std::vector<Value>& held() const {
    if (entry_) hold();
    return held_;
  }
  std::vector<Value>& held() {
    if (entry_) hold();
    return held_;
  }

 private:
  void hold() const {
    held_.resize(size_);
    for (Index i = 0; i < size_; ++i) held_[i] = (*entry_)(i);
    entry_.reset();
  }

  mutable std::vector<Value> held_;
  Index size_ = 0;
  mutable std::shared_ptr<const std::function<Value(Index)>> entry_;
};

}  // namespace sutgsf
