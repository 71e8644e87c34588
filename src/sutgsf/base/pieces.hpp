#pragma once

#include <functional>

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// A function that returns any range of a long vector, which need not be in this rank's memory. The result is valid
/// until the next call.
using Pieces = std::function<ConstSpan(Range)>;

/// The largest number of entries that a reader should request at once. They take 2 MB.
inline constexpr Index piece_length = 262144;

/// Serves ranges of a vector in memory. The values must outlive the result.
inline Pieces pieces_of(ConstSpan values) {
  return [values](Range part) { return values.subspan(part.first, part.count); };
}

inline void for_each_piece(Index size, const auto& visit, Index length = piece_length) {
  for (Index first = 0; first < size; first += length) visit(Range{first, std::min(length, size - first)});
}

inline Vector whole_of(const Pieces& pieces, Index size) {
  Vector whole(size);
  for_each_piece(size, [&](Range part) { std::ranges::copy(pieces(part), whole.begin() + part.first); });
  return whole;
}

}  // namespace sutgsf
