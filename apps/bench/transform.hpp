#pragma once

#include "ensemble_filter.hpp"
#include "sutgsf/error.hpp"
#include "sutgsf/math/eigen_view.hpp"
#include "sutgsf/math/lapack.hpp"

namespace sutgsf::bench {

class Transform {
 public:
  explicit Transform(const EnsembleSettings& settings)
      : settings_(settings), vectors_(settings.members, settings.members), values_(settings.members) {}

  /// Analysis members less the forecast mean: anomalies (w 1' + W), with w = P Y' d, W = ((N - 1) P)^1/2, and
  /// P^-1 = forgetting (N - 1) I + Y' Y.
  RowMajor operator()(const RowMajor& anomalies, const RowMajor& seen, const Eigen::VectorXd& innovation) {
    const auto freedom = static_cast<double>(settings_.members - 1);
    auto vectors = eigen(vectors_);
    vectors.noalias() = seen.transpose() * seen;
    vectors.diagonal().array() += settings_.forgetting * freedom;
    if (!solve_(vectors_, values_)) throw RunError("the ensemble filter diverged");
    const RowMajor along = anomalies * vectors.transpose();
    const Eigen::VectorXd shift = along * (vectors * (seen.transpose() * innovation)).cwiseQuotient(eigen(values_));
    const RowMajor scaled = along * (freedom / eigen(values_).array()).sqrt().matrix().asDiagonal();
    return (scaled * vectors).colwise() + shift;
  }

 private:
  EnsembleSettings settings_;
  Matrix vectors_;
  Vector values_;
  LapackEigensolver solve_;
};

}  // namespace sutgsf::bench
