#pragma once

#include <cmath>
#include <cstddef>
#include <cstring>

namespace sutgsf {

#if defined(__AVX512F__)
inline constexpr int pack_width = 8;
#elif defined(__AVX__)
inline constexpr int pack_width = 4;
#else
inline constexpr int pack_width = 2;
#endif

/// Rounds `count` up to a multiple of the pack width, so that a kernel needs no slow remainder loop.
constexpr std::ptrdiff_t whole_packs(std::ptrdiff_t count) {
  return (count + pack_width - 1) / pack_width * pack_width;
}

template <int Width>
struct PackOfWidth {
  typedef double Type __attribute__((vector_size(8 * Width)));  // NOLINT(modernize-use-using): GCC needs it
};
template <>
struct PackOfWidth<1> {
  using Type = double;
};

/// Doubles in one vector register. Arithmetic acts on each lane alone.
template <int Width = pack_width>
using Pack = typename PackOfWidth<Width>::Type;

template <int Width = pack_width>
Pack<Width> load(const double* from) {
  Pack<Width> pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

template <class AnyPack>
void store(double* to, AnyPack pack) {
  std::memcpy(to, &pack, sizeof pack);
}

/// Calls body<Width>(i) over [0, size) in whole packs, and then one by one.
[[gnu::always_inline]] inline void for_each_pack(std::ptrdiff_t size, auto body) {
  std::ptrdiff_t i = 0;
  for (; i + pack_width <= size; i += pack_width) body.template operator()<pack_width>(i);
  for (; i < size; ++i) body.template operator()<1>(i);
}

inline Pack<> root_of_lanes(Pack<> pack) {
  for (int lane = 0; lane < pack_width; ++lane) pack[lane] = std::sqrt(pack[lane]);
  return pack;
}

inline double sum_of_lanes(Pack<> pack) {
  double sum = 0;
  for (int lane = 0; lane < pack_width; ++lane) sum += pack[lane];
  return sum;
}

}  // namespace sutgsf
