#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/math/truncation.hpp"

namespace sutgsf {
namespace {

class GatheredSolver final : public Solver {
 public:
  void reserve(Reservation& room, const Sizes& sizes, Index /*branches*/, Index width) override {
    if (sizes.leader) truncation_.reserve(room, sizes.states, width);
  }
  double truncate(Rows& /*rows*/, const Stack& stack, ConstSpan scale, RankRule& rule, Matrix& root) override {
    return truncation_(stack.root, scale, rule, root);
  }

 private:
  Truncation truncation_;
};

}  // namespace

std::unique_ptr<Solver> make_gathered_solver() { return std::make_unique<GatheredSolver>(); }

}  // namespace sutgsf
