#include <utility>

#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/filter/published/published.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/truncation.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class CovarianceMerger final : public Merger {
 public:
  explicit CovarianceMerger(const Context& context) : rule_(context.settings.rank_rule) {}

  void reserve(Reservation& room, const Sizes& sizes, Index /*branches*/, Index /*columns*/) override {
    if (!sizes.leader) return;
    room(covariance_, sizes.states, sizes.states);
    pairs_.reserve(room, sizes.states);
  }

  // P = sum beta_s (P_s + (x_s - x)(x_s - x)')
  void merge(Branches branches, Vector& mean, Vector& variance) override {
    weighted_mean(branches, mean);
    const Index states = std::ssize(mean);
    const double total = total_weight(branches);
    covariance_.reset(states, states);
    for (const Branch* branch : branches) {
      const double weight = branch->weight / total;
      offset_ = branch->mean;
      add_scaled(offset_, -1, mean);
      for (Index i = 0; i < states; ++i) {
        add_scaled(covariance_.row(i), weight, branch->root.row(i));
        add_scaled(covariance_.row(i), weight * offset_[i], offset_);
      }
    }
    variance.resize(states);
    for (Index i = 0; i < states; ++i) variance[i] = std::max(covariance_(i, i), 0.0);
  }

  // S = [sigma_1 e_1, ..., sigma_l e_l]. The taper can leave negative eigenvalues, which count as zero.
  double truncate(const Plan& /*plan*/, Matrix& root) override {
    for (Index i = 0; i < covariance_.rows(); ++i) {
      for (Index j = 0; j < i; ++j) covariance_(j, i) = (covariance_(j, i) + covariance_(i, j)) / 2;
    }
    pairs_.compute(covariance_);
    root.resize(covariance_.rows(), rule_.choose(pairs_.values()));
    pairs_.leading_root(root);
    return share_beyond(pairs_.values(), root.cols());
  }

  double reduce_prior(const Plan& plan, Branch& term, Component& reduced) override {
    Matrix scratch;
    set_covariance(term.root, Matrix(term.root), scratch);
    reduce(plan, std::array{&term}, reduced);
    return 0;
  }

  void transfer(Packet& packet) override { packet(rule_.threshold); }

 private:
  RankRule rule_;
  Matrix covariance_;
  Vector offset_;
  Eigenpairs pairs_;
};

class PublishedReducer final : public Reducer {
 public:
  explicit PublishedReducer(const Context& context)
      : Reducer(context, make_covariance_merger(context)), noisy_(!context.system.process_noise.vanishes()) {}

  bool carries_points(const Interval& interval, const ObservationSet& observations) const override {
    return observations.empty() && !(noisy_ && interval.noise_factor > 0);
  }

  void truncate(const Step& step, const Plan& plan, Outcomes& outcomes, Diagnostics& diagnostics) override {
    if (!step.carries) Reducer::truncate(step, plan, outcomes, diagnostics);
  }

 private:
  bool noisy_;
};

}  // namespace

std::unique_ptr<Merger> make_covariance_merger(const Context& context) {
  return std::make_unique<CovarianceMerger>(context);
}

std::unique_ptr<Reducer> make_published_reducer(const Context& context) {
  return std::make_unique<PublishedReducer>(context);
}

}  // namespace sutgsf
