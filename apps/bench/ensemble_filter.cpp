#include "ensemble_filter.hpp"

#include <chrono>

#include "sutgsf/math/eigen_view.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/study/run/feed.hpp"
#include "transform.hpp"

namespace sutgsf::bench {
namespace {

void analyse(Matrix& ensemble, ConstSpan values, const Vector& trust, Transform& transform) {
  auto members = eigen(ensemble);
  const Eigen::VectorXd mean = members.rowwise().mean();
  const Eigen::VectorXd innovation = eigen(values) - mean;
  const RowMajor anomalies = members.colwise() - mean;
  const Index states = ensemble.rows();
  const Index window = std::ssize(trust);
  if (window == 0) members = transform(anomalies, anomalies, innovation);
  RowMajor seen(window, ensemble.cols());
  Eigen::VectorXd misses(window);
  for (Index i = 0; window > 0 && i < states; ++i) {
    for (Index k = 0; k < window; ++k) {
      const Index j = (states + i + k - window / 2) % states;
      seen.row(k) = trust[k] * anomalies.row(j);
      misses[k] = trust[k] * innovation[j];
    }
    members.row(i) = transform(anomalies.row(i), seen, misses);
  }
  members.colwise() += mean;
}

}  // namespace

Cost run_ensemble_filter(Case& twin, const EnsembleSettings& settings) {
  const std::unique_ptr<Feed> feed = make_lone_feed(twin);
  System& system = twin.system;
  Random random(twin.settings.seed, Stream::ensemble);
  Matrix ensemble(system.states, settings.members);
  for (Index member = 0; member < settings.members; ++member) {
    Vector draw(system.states);
    system.prior.add_draw(draw, 1, random);
    eigen(ensemble).col(member) = eigen(draw);
  }
  Vector trust;
  const auto reach = static_cast<Index>(std::ceil(2 * settings.half_width)) - 1;
  for (Index k = -reach; k <= reach; ++k)
    trust.push_back(std::sqrt(gaspari_cohn(static_cast<double>(std::abs(k)) / settings.half_width)));

  Transform transform(settings);
  const Index burn_in = twin.twin.value_or(TwinPlan{}).burn_in;
  Cost cost;
  double time = 0;
  Row row;
  for (Index cycle = 0; feed->next(row); ++cycle, time = row.time) {
    const auto start = std::chrono::steady_clock::now();
    system.model.advance(ensemble, system.model.timing.interval(time, row.time, 0, 1));
    analyse(ensemble, row.values, trust, transform);
    cost.seconds_per_cycle += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (cycle >= burn_in) cost.rmse += (eigen(ensemble).rowwise().mean() - eigen(row.truth({0, system.states}))).norm();
  }
  return {cost.seconds_per_cycle / static_cast<double>(feed->times()),
          cost.rmse / std::sqrt(static_cast<double>(system.states)) / static_cast<double>(feed->times() - burn_in)};
}

}  // namespace sutgsf::bench
