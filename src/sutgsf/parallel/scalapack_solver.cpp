#include "sutgsf/parallel/scalapack_solver.hpp"

#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/parallel/distributed_eigenpairs.hpp"

namespace sutgsf {
namespace {

/// In bands all ranks call it. Otherwise the leader has every row, and the others join in through a remote call.
class ScalapackSolver final : public Solver {
 public:
  explicit ScalapackSolver(Team& team) : team_(team) {}

  void connect() override {
    pairs_ = std::make_unique<DistributedEigenpairs>(team_);
    call_ = std::make_unique<RemoteCall>(team_, [this](Packet& arguments) {
      Index size = 0;
      Index count = 0;
      arguments(size, count);
      pairs_->compute({}, {}, size, count);
    });
  }

  void reserve(Reservation& room, const Sizes& sizes, Index /*branches*/, Index width) override {
    const bool wide = !sizes.banded && sizes.states <= width;
    room.add(DistributedEigenpairs::bytes_for(wide ? sizes.states : width, sizes.directions + 1, sizes.ranks));
    if (wide && sizes.leader) room(transposed_, width, sizes.states);
  }

  double truncate(Rows& rows, const Stack& stack, ConstSpan scale, RankRule& rule, Matrix& root) override {
    const ConstView wide = stack.formed;
    const bool tall = rows.banded() || wide.rows() > wide.cols();
    const Index size = tall ? wide.cols() : wide.rows();
    // One pair more than can be kept shows the rule when its threshold lets too many through.
    const Index count = std::min(rule.max_rank + 1, size);
    if (!tall) transpose_scaled(wide, scale);
    if (rows.banded()) {
      rows.any(false);  // a rank that has failed waits in this reduction, and would never enter ScaLAPACK
    } else {
      call_->start(size, count);
    }
    pairs_->compute(tall ? wide : transposed_, tall ? scale : ConstSpan(), size, count);
    if (!tall) turn_to_columns();
    return project(rows, stack, scale, pairs_->values(), tall ? pairs_->vectors() : vectors_, rule, root, transposed_);
  }

 private:
  void transpose_scaled(ConstView wide, ConstSpan scale) {
    transposed_.resize(wide.cols(), wide.rows());
    for (Index i = 0; i < wide.rows(); ++i)
      copy_scaled(transposed_.columns(i, 1), 1 / scale[i], {wide.row(i).data(), wide.cols(), 1, 1});
  }

  // V = S' U / sigma, where sigma is more than rounding.
  void turn_to_columns() {
    const ConstSpan values = pairs_->values();
    vectors_.resize(transposed_.rows(), std::ssize(values));
    multiply(vectors_, transposed_, pairs_->vectors());
    for (Index k = 0; k < vectors_.cols(); ++k)
      copy_scaled(vectors_.columns(k, 1), values[k] > 1e-14 * values[0] ? 1 / std::sqrt(values[k]) : 0,
                  vectors_.columns(k, 1));
  }

  Team& team_;
  std::unique_ptr<DistributedEigenpairs> pairs_;
  std::unique_ptr<RemoteCall> call_;
  Matrix transposed_, vectors_;
};

}  // namespace

std::unique_ptr<Solver> make_scalapack_solver(Team& team) { return std::make_unique<ScalapackSolver>(team); }

}  // namespace sutgsf
