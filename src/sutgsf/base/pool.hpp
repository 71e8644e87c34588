#pragma once

#include <span>
#include <vector>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A list that keeps its removed items, and so their storage, for the next cycle. A new item holds stale values.
template <class Item>
class Pool {
 public:
  Index size() const { return size_; }
  void resize(Index size) {
    size_ = size;
    if (size > std::ssize(items_)) items_.resize(size);
  }
  void clear() { size_ = 0; }
  Item& add() {
    resize(size_ + 1);
    return items_[size_ - 1];
  }

  /// Returns item i even if it lies beyond `size()`, so that its storage can be reserved in advance.
  Item& spare(Index i) {
    if (i >= std::ssize(items_)) items_.resize(i + 1);
    return items_[i];
  }

  Item& operator[](Index i) { return items_[i]; }
  const Item& operator[](Index i) const { return items_[i]; }
  Item* begin() { return items_.data(); }
  Item* end() { return items_.data() + size_; }
  const Item* begin() const { return items_.data(); }
  const Item* end() const { return items_.data() + size_; }

 private:
  std::vector<Item> items_;
  Index size_ = 0;
};

}  // namespace sutgsf
