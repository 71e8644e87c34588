#pragma once

#include <functional>

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// Gives any stretch of a long vector, wherever that lies. What it returns is valid until its next call.
using Pieces = std::function<ConstSpan(Range)>;

/// The most that a reader should ask for at once: 2 MB.
inline constexpr Index piece_length = 262144;

/// The values must outlive it.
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
