#pragma once

#include "sutgsf/filter/core/context.hpp"
#include "sutgsf/filter/mixture/solver.hpp"

namespace sutgsf {

/// Makes one Gaussian of reduced rank out of weighted branches.
class Merger {
 public:
  virtual ~Merger() = default;

  /// Called on every rank, for so many branches with roots of that width.
  virtual void reserve(Reservation& room, const Sizes& sizes, Index branches, Index columns) = 0;

  /// The mean and variances of the branches' mixture (paper, section 4.3). The branches must outlive `truncate`.
  virtual void merge(Branches branches, Vector& mean, Vector& variance) = 0;
  /// Sets a root of what was merged last, of a rank that the plan allows. Returns the share of the variance that is
  /// lost.
  virtual double truncate(const Plan& plan, Matrix& root) = 0;
  /// Does as `reduce` for a term of the prior, which has a root in every method. It may change the term.
  virtual double reduce_prior(const Plan& plan, Branch& term, Component& reduced) {
    return reduce(plan, std::array{&term}, reduced);
  }
  /// The last truncation's RankRule::needed.
  virtual Index needed_rank() const { return 0; }
  /// Transfers what it carries from cycle to cycle.
  virtual void transfer(Packet& packet) = 0;

  /// Merges and truncates. Returns the share that is lost, times the branches' weight.
  double reduce(const Plan& plan, Branches branches, Component& reduced);
  /// The same for each outcome that has any weight.
  double reduce_each(const Plan& plan, Outcomes& outcomes, Pool<Component>& mixture);

 private:
  Vector variance_;
  std::vector<Branch*> list_;
};

/// Whether a merger forms the stacked root once, or saves its memory by forming a few rows whenever they are read. The
/// second way needs the band solver.
enum class Stacking : std::uint8_t { whole, by_tiles };

std::unique_ptr<Merger> make_root_merger(const Context& context, Stacking stacking = Stacking::whole);

}  // namespace sutgsf
