#include "sutgsf/filter/component/hybrid_mean.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void HybridMean::reserve(Reservation& room, const Sizes& sizes, Index width) {
  room(blended_.wide, sizes.states, width + sizes.directions);
  room(blended_.images, sizes.observations, width + sizes.directions);
  posterior_.start.reserve(room, width + sizes.directions, 0, sizes.states);
  room.add(static_cast<double>(sizeof(double) * 2 * (sizes.states + sizes.observations)));
}

// P = (1 - w) S S' + w D E E' D, with the earlier correlations E E' and the forecast's deviations D.
void HybridMean::update(const Linearization& fit, const Task& task, Analysis& analysis, LikelihoodBuilder& likelihood,
                        Branch& branch) {
  const double share = context_.settings.earlier_share;
  const ConstView own = fit.wide();
  const Index width = own.cols() + task.earlier.cols();
  blended_.directions = width;
  blended_.mean.assign(fit.mean().begin(), fit.mean().end());
  blended_.wide.resize(own.rows(), width);
  for (Index i = 0; i < own.rows(); ++i) {
    copy_scaled(blended_.wide.row(i), std::sqrt(1 - share), own.row(i));
    copy_scaled(blended_.wide.row(i).subspan(own.cols()), std::sqrt(share * squared_norm(own.row(i))),
                task.earlier.row(i));
  }
  prior_.start.reset(width);
  prior_.joint.reset(width);
  fit_.fit(blended_, {}, prior_, task.observations);
  analysis.smooth(likelihood(fit_, task.observations), prior_, posterior_);
  for (Index i = 0; i < own.rows(); ++i)
    branch.mean[i] = blended_.mean[i] + dot(blended_.wide.row(i), posterior_.start.local_shift(i));
}

}  // namespace sutgsf
