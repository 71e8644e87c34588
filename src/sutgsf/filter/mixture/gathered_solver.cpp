#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/truncation.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class GatheredSolver final : public Solver {
 public:
  void reserve(Reservation& room, const Sizes& sizes, Index branches, Index columns, bool truncates) override {
    if (!sizes.leader) return;
    const Index width = stacked_columns(branches, columns);
    if (branches > 1) room(stacked_, sizes.states, width);
    if (truncates) truncation_.reserve(room, sizes.states, width);
  }
  void stack(Branches branches, ConstSpan mean, Vector& variance) override {
    if (branches.size() > 1) stack_roots(branches, mean, stacked_);
    wide_ = branches.size() > 1 ? stacked_ : branches[0]->root;
    variance.resize(mean.size());
    for (Index i = 0; i < wide_.rows(); ++i) variance[i] = squared_norm(wide_.row(i));
  }
  Index columns() const override { return wide_.cols(); }
  ConstView whole() override { return wide_; }
  double truncate(ConstSpan scale, RankRule& rule, Matrix& root) override {
    return truncation_(wide_, scale, rule, root);
  }

 private:
  Matrix stacked_;
  ConstView wide_;
  Truncation truncation_;
};

}  // namespace

std::unique_ptr<Solver> make_gathered_solver() { return std::make_unique<GatheredSolver>(); }

}  // namespace sutgsf
