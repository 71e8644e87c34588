#include "rival.hpp"

#include "sutgsf/filter/local/neighbourhoods.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/run/feed.hpp"
#include "transform.hpp"

namespace sutgsf::bench {
namespace {

/// The twin's own members, if it has so many.
RowMajor first_members(const Distribution& prior, Index members, Random& random) {
  const Distribution::Term& term = prior.terms[0];
  if (term.members == members)
    return (std::sqrt(static_cast<double>(members - 1)) * eigen(term.root)).colwise() +
           eigen(ConstSpan(term.mean.held()));
  RowMajor ensemble(term.mean.size(), members);
  for (Index member = 0; member < members; ++member) {
    Vector draw(term.mean.size());
    prior.add_draw(draw, 1, random);
    ensemble.col(member) = eigen(draw);
  }
  return ensemble;
}

/// A rotation that keeps the mean: one of the others, between two reflections of the first axis onto the mean's.
RowMajor turn_of(Index members, Random& random) {
  Matrix others(members - 1, members - 1);
  Vector scratch;
  random_rotation(others, random, scratch);
  RowMajor turn = RowMajor::Identity(members, members);
  Eigen::VectorXd normal = Eigen::VectorXd::Constant(members, 1 / std::sqrt(static_cast<double>(members)));
  normal[0] -= 1;
  const RowMajor mirror = turn - 2 * normal * normal.transpose() / normal.squaredNorm();
  turn.bottomRightCorner(members - 1, members - 1) = eigen(others);
  return mirror * turn * mirror;
}

View view_of(RowMajor& matrix) { return {matrix.data(), matrix.rows(), matrix.cols(), matrix.cols()}; }

void assimilate(Case& twin, const ObservationSet& set, Transform& transform, RowMajor& ensemble) {
  const Network& network = *set.network;
  RowMajor seen(network.size, ensemble.cols());
  twin.system.model.observe(*network.observer, view_of(ensemble), set.time, view_of(seen));
  const Eigen::VectorXd trust = eigen(ConstSpan(network.errors.terms[0].variance.held())).cwiseSqrt().cwiseInverse();
  const Eigen::VectorXd predicted = seen.rowwise().mean();
  const Eigen::VectorXd misses = trust.cwiseProduct(eigen(ConstSpan(set.values)) - predicted);
  seen = trust.asDiagonal() * (seen.colwise() - predicted);
  const Eigen::VectorXd mean = ensemble.rowwise().mean();
  ensemble.colwise() -= mean;
  if (!twin.settings.localization) {
    ensemble = transform(ensemble, seen, misses).colwise() + mean;
    return;
  }
  const Domains domains(twin.system.coordinates, twin.settings);
  const Neighbourhoods neighbourhoods(twin.system.coordinates, twin.settings, domains, network);
  Neighbourhoods::Search search;
  for (Index d = 0; d < domains.size(); ++d) {
    const auto [first, near] = neighbourhoods.around(d, search);
    RowMajor tapered(near.size(), ensemble.cols());
    Eigen::VectorXd tapered_misses(near.size());
    for (Index k = 0; k < std::ssize(near); ++k) {
      tapered.row(k) = std::sqrt(near[k].weight) * seen.row(first + near[k].offset);
      tapered_misses[k] = std::sqrt(near[k].weight) * misses[first + near[k].offset];
    }
    const std::span<const Index> states = domains.states({d, 1});
    RowMajor own(states.size(), ensemble.cols());
    for (Index k = 0; k < own.rows(); ++k) own.row(k) = ensemble.row(states[k]);
    own = transform(own, tapered, tapered_misses);
    for (Index k = 0; k < own.rows(); ++k) ensemble.row(states[k]) = own.row(k);
  }
  ensemble.colwise() += mean;
}

}  // namespace

double score_rival(Case& twin, Index members, double inflation, bool rotates) {
  const std::unique_ptr<Feed> feed = make_lone_feed(twin);
  System& system = twin.system;
  Random random(twin.settings.seed, Stream::ensemble);
  RowMajor ensemble = first_members(system.prior, members, random);
  Transform transform({members, 1 / square(1 + inflation)});
  const Index burn_in = twin.twin.value_or(TwinPlan{}).burn_in;
  double errors = 0;
  double time = 0;
  Row row;
  for (Index cycle = 0; feed->next(row); ++cycle, time = row.time) {
    system.model.advance(view_of(ensemble), system.model.timing.interval(time, row.time, 0, 1));
    if (!(ensemble.cwiseAbs().sum() < 1e50)) return not_a_number;
    ObservationSet set{system.network};
    if (row.list) {
      set = row.list->to_set({0, row.list->size()}, row.time, system.coordinates.dimensions);
    } else {
      set.read_row(row.time, row.values);
    }
    assimilate(twin, set, transform, ensemble);
    if (rotates) ensemble = ensemble * turn_of(members, random);
    if (cycle >= burn_in) errors += (ensemble.rowwise().mean() - eigen(row.truth({0, system.states}))).norm();
  }
  return errors / std::sqrt(static_cast<double>(system.states)) / static_cast<double>(feed->times() - burn_in);
}

}  // namespace sutgsf::bench
