#include "sutgsf/filter/mixture/split.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// With more pairs than directions, pair j lies on shell j / rank of direction j % rank. A direction's shells
/// have radii 1 : 2 : 3 ..., scaled so that their squares sum to one.
double shell_radius(Index pair, Index pairs, Index directions) {
  const Index shell = pair / directions + 1;
  const Index shells = (pairs - 1 - pair % directions) / directions + 1;
  const Index squares = shells * (shells + 1) * (2 * shells + 1) / 6;
  return static_cast<double>(shell) / std::sqrt(static_cast<double>(squares));
}

void set_root(Matrix& root, Widening widening, ConstView source) {
  root.resize(source.rows(), source.cols());
  for (Index i = 0; i < root.rows(); ++i) copy_scaled(root.row(i), widening.at(i), source.row(i));
}

}  // namespace

void split(const Component& whole, Widening widening, const SplitRule& rule, Split& parts) {
  const Index pairs = rule.components / 2;  // q
  const Index centred = rule.components % 2;
  const Index directions = whole.root.cols();
  const double eta = centred == 1 ? rule.eta : 0;
  const double total = static_cast<double>(pairs) + eta;

  // b_0 = eta / (q + eta),  b_i = 1 / 2 (q + eta)
  parts.weights.assign(rule.components, pairs == 0 ? 1 : 0.5 / total);
  if (centred == 1 && pairs > 0) parts.weights[0] = eta / total;

  parts.roots.resize(1);
  Matrix& root = parts.roots[0];
  set_root(root, widening, whole.root);
  parts.centres.resize(rule.components, whole.root.rows());
  for (Index c = 0; c < rule.components; ++c) std::ranges::copy(whole.mean, parts.centres.row(c).begin());

  // Z_i = mean +- c sqrt(q + eta) s_i,  c^2 = 1 - d^2
  for (Index pair = 0; pair < pairs; ++pair) {
    const double distance = std::sqrt((1 - square(rule.complement)) * total) * shell_radius(pair, pairs, directions);
    for (Index i = 0; i < root.rows(); ++i) {
      parts.centres(centred + pair, i) += distance * root(i, pair % directions);
      parts.centres(centred + pairs + pair, i) -= distance * root(i, pair % directions);
    }
  }

  // S_2 = [d s_1, ..., d s_q, s_q+1, ..., s_p]
  const View shared = root.columns(0, std::min(pairs, directions));
  copy_scaled(shared, rule.complement, shared);
}

void keep_apart(const Pool<Component>& mixture, Widening widening, Split& parts) {
  parts.weights.resize(mixture.size());
  parts.centres.resize(mixture.size(), std::ssize(mixture[0].mean));
  parts.roots.resize(mixture.size());
  for (Index c = 0; c < mixture.size(); ++c) {
    parts.weights[c] = mixture[c].weight;
    std::ranges::copy(mixture[c].mean, parts.centres.row(c).begin());
    set_root(parts.roots[c], widening, mixture[c].root);
  }
}

}  // namespace sutgsf
