#include "sutgsf/filter/offline/members.hpp"

#include "sutgsf/filter/mixture/split.hpp"
#include "sutgsf/math/bounded_sample.hpp"

namespace sutgsf {
namespace {

/// The band's rows in slabs that lie within one block each, so that no bit depends on the number of ranks.
std::vector<Range> slabs_of(const Rows& rows) {
  constexpr Index most_rows = 512;
  std::vector<Range> slabs;
  for (Index block = rows.own_blocks().first; block < rows.own_blocks().end(); ++block) {
    const Range own = rows.rows_of(block);
    for (Index first = own.first; first < own.end(); first += most_rows)
      slabs.push_back(Range{first, most_rows}.within(own));
  }
  return slabs;
}

void hold_within_bounds(const Model& model, ConstSpan component_weights, std::span<Matrix> members) {
  const Index each = members[0].cols();
  Vector values(members.size() * each);
  Vector weights(values.size());
  for (std::size_t k = 0; k < weights.size(); ++k)
    weights[k] = component_weights[k * component_weights.size() / weights.size()];
  BoundedSample sample;
  for (const auto& [state, lower, upper] : model.bounds) {
    for (std::size_t m = 0; m < members.size(); ++m)
      copy_scaled(Span(values).subspan(m * each), 1, members[m].row(state));
    sample.confine(values, weights, lower, upper);
    for (std::size_t m = 0; m < members.size(); ++m)
      copy_scaled(members[m].row(state), 1, Span(values).subspan(m * each, each));
  }
}

}  // namespace

// A matrix keeps its storage when it loses a column, and its rows move up at most. So the first slab goes first.
void members_to_root(const Context& context, Matrix& members, Vector& mean, Vector* std) {
  const ConstView given = members;
  const Index directions = given.cols() - 1;
  mean.resize(given.rows());
  if (std != nullptr) std->assign(given.rows(), 0);
  for (const auto& [state, lower, upper] : context.system.model.bounds) {
    const auto [least, most] = std::ranges::minmax(given.row(state));
    if (std != nullptr && (least < lower || most > upper)) (*std)[state] = not_a_number;
  }
  members.resize(given.rows(), directions);
  Matrix slab;
  for (const auto [first, count] : slabs_of(context.rows)) {
    slab.assign(given.band(first, count));
    context.rules[Points::simplex].moments(slab, {.radius = std::sqrt(static_cast<double>(directions))},
                                           Span(mean).subspan(first, count), members.view().band(first, count), {});
  }
  for (Index i = 0; std != nullptr && i < given.rows(); ++i) (*std)[i] += std::sqrt(squared_norm(members.row(i)));
}

// Now the rows move down, so the last slab goes first.
Vector draw_members(const Context& context, ConstSpan mean, ConstView root, std::span<Matrix> members) {
  const Settings& settings = context.settings;
  const Index each = members[0].cols() + 1;
  const Index size = each * std::ssize(members) / settings.components;
  for (Matrix& matrix : members) matrix.resize(matrix.rows(), each);
  Component whole{.root = Matrix(0, root.cols())};
  Split parts;
  const auto split_slab = [&] {
    split(whole, {1 + settings.inflation}, {settings.components, settings.complement, settings.eta}, parts);
  };
  split_slab();  // for the weights, on a rank without rows too
  Matrix padded;
  Matrix points;
  Matrix slab;
  std::vector<Range> slabs = slabs_of(context.rows);
  std::ranges::reverse(slabs);
  for (const Range rows : slabs) {
    whole.mean.assign(mean.begin() + rows.first, mean.begin() + rows.end());
    whole.root.assign(root.band(rows.first, rows.count));
    split_slab();
    padded.reset(rows.count, size - 1);
    copy(padded, parts.root(0));
    slab.resize(rows.count, size * settings.components);
    for (Index c = 0; c < settings.components; ++c) {
      context.rules[Points::simplex].draw(parts.centres.row(c), padded, std::sqrt(static_cast<double>(size - 1)),
                                          points);
      copy(slab.columns(c * size, size), points);
    }
    for (Index m = 0; m < std::ssize(members); ++m)
      copy(members[m].view().band(rows.first, rows.count), slab.columns(m * each, each));
  }
  hold_within_bounds(context.system.model, parts.weights, members);
  return parts.weights;
}

}  // namespace sutgsf
