#include "sutgsf/filter/offline/redraw.hpp"

#include <numeric>

#include "sutgsf/filter/mixture/split.hpp"
#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// A few states: their means and standard deviations, and a root of their correlations.
struct Slab {
  Vector mean, std;
  Matrix root;

  void read(Members& members, Range places) {
    root.assign(members.values().band(places.first, places.count));
    mean.resize(places.count);
    std.resize(places.count);
    for (Index i = 0; i < places.count; ++i) {
      const Span row = root.row(i);
      const auto count = static_cast<double>(row.size());
      const double origin = row[0];
      for (double& value : row) value -= origin;
      const double offset = std::accumulate(row.begin(), row.end(), 0.0) / count;
      for (double& value : row) value -= offset;
      const double length = std::sqrt(squared_norm(row));
      mean[i] = origin + offset;
      std[i] = length / std::sqrt(count - 1);
      copy_scaled(row, length > 0 ? 1 / length : 0, row);
    }
  }
};

/// Of one block's rows.
void for_each_slab(Range rows, FunctionRef<Range> work) {
  constexpr Index most_rows = 512;
  for (Index first = rows.first; first < rows.end(); first += most_rows) work(Range{first, most_rows}.within(rows));
}

/// Of the members' Gram matrix, with each state in its own standard deviations.
Eigenpairs leading_directions(Members& members) {
  Matrix gram(members.count(), members.count());
  Slab slab;
  members.rows().sum(gram, [&](Range rows, View part) {
    for_each_slab(rows, [&](Range places) {
      slab.read(members, places);
      add_upper_gram(part, slab.root);
    });
  });
  Eigenpairs pairs;
  pairs.compute(gram);
  return pairs;
}

}  // namespace

Redrawn redraw(Members& members, const Settings& settings) {
  const Index rank = settings.rank_rule.max_rank;
  const Index size = members.count() / settings.components;
  if (settings.components == 1 && rank == size - 1) return {{1}};
  const Eigenpairs pairs = leading_directions(members);
  const ConstSpan values = pairs.values();
  const double total = std::reduce(values.begin(), values.end());
  Redrawn redrawn{
      .weights = {},
      .truncated_share = total > 0 ? std::max(1 - std::reduce(values.begin(), values.begin() + rank) / total, 0.0) : 0};

  const std::unique_ptr<SigmaRule> rule = make_simplex_rule();
  Slab slab;
  Component whole{1, {0}, Matrix(1, rank)};
  Split parts;
  split(whole, {}, settings, parts);
  redrawn.weights = parts.weights;
  Matrix padded;
  Matrix points;
  const auto redraw_slab = [&](Range places) {
    slab.read(members, places);
    whole.mean = slab.mean;
    whole.root.resize(places.count, rank);
    multiply(whole.root, slab.root, pairs.vectors().columns(0, rank));
    for (Index i = 0; i < places.count; ++i) {
      // A local analysis needs each state's whole variance.
      const double kept = settings.localization ? std::sqrt(squared_norm(whole.root.row(i))) : 1;
      copy_scaled(whole.root.row(i), kept > 0 ? slab.std[i] / kept : 0, whole.root.row(i));
    }
    split(whole, {}, settings, parts);
    padded.reset(places.count, size - 1);
    copy(padded, parts.root(0));
    for (Index c = 0; c < settings.components; ++c) {
      rule->draw(parts.centres.row(c), padded, std::sqrt(static_cast<double>(size - 1)), points);
      copy(slab.root.columns(c * size, size), points);
    }
    copy(members.values().band(places.first, places.count), slab.root);
  };
  const Range blocks = members.rows().own_blocks();
  for (Index block = blocks.first; block < blocks.end(); ++block)
    for_each_slab(members.rows().rows_of(block), redraw_slab);
  return redrawn;
}

}  // namespace sutgsf
