#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// Makes one Gaussian of reduced rank out of weighted branches.
class Merger {
 public:
  virtual ~Merger() = default;

  /// On every rank, for so many branches with roots of that width.
  virtual void reserve(Reservation& room, const Sizes& sizes, Index branches, Index columns) = 0;

  /// The mean and variances of the branches' mixture (paper, section 4.3). The branches must outlive `truncate`.
  virtual void merge(Branches branches, Vector& mean, Vector& variance) = 0;
  /// A reduced root of what was merged last. Returns the share of the variance that is lost.
  virtual double truncate(Matrix& root) = 0;
  /// Both for a term of the prior, which has a root in every method. It may change the term. Returns as `reduce`.
  virtual double reduce_prior(Branch& term, Component& reduced) = 0;
  /// As RankRule::needed, of the last truncation.
  virtual Index needed_rank() const { return 0; }
  /// What it carries from cycle to cycle.
  virtual void transfer(Packet& packet) = 0;

  /// Both steps. Returns the share that is lost, times the branches' weight.
  double reduce(Branches branches, Component& reduced);
  /// The same for each outcome that has any weight.
  double reduce_each(Outcomes& outcomes, Pool<Component>& mixture);

 private:
  Vector variance_;
  std::vector<Branch*> list_;
};

/// What the next cycle needs of a truncated root.
struct RootNeeds {
  /// The leading directions first, since those are split.
  bool ordered = false;
  /// Each state's whole variance, as a local analysis does.
  bool whole_variances = false;
};

std::unique_ptr<Merger> make_root_merger(const Context& context, RootNeeds needs);

}  // namespace sutgsf
