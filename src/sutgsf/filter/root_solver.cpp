#include "sutgsf/filter/solver.hpp"
#include "sutgsf/filter/weigh.hpp"
#include "sutgsf/math/truncation.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class RootSolver final : public Solver {
 public:
  void stack(TermList terms, ConstSpan mean, Vector& variance) override {
    if (terms.size() > 1) stack_roots(terms, mean, stacked_);
    wide_ = terms.size() > 1 ? stacked_ : terms[0]->spread;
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

std::unique_ptr<Solver> make_root_solver() { return std::make_unique<RootSolver>(); }

}  // namespace sutgsf
