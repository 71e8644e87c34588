#include "sutgsf/model/linear.hpp"

#include <utility>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class LinearModel final : public Dynamics {
 public:
  LinearModel(Matrix transition, Matrix input_matrix)
      : transition_(std::move(transition)), input_matrix_(std::move(input_matrix)) {}

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    for (Index step = 0; step < interval.steps; ++step) {
      before_.assign(states);
      multiply_entrywise(states, transition_, before_);
      for (Index i = 0; i < states.rows() && !surroundings.inputs.empty(); ++i) {
        const double push = dot(input_matrix_.row(i), surroundings.inputs);
        for (double& value : states.row(i)) value += push;
      }
    }
  }
  bool is_linear() const override { return true; }
  void reserve(Reservation& room, Index states, Index points) override { room(before_, states, points); }

 private:
  Matrix transition_;
  Matrix input_matrix_;
  Matrix before_;
};

}  // namespace

std::unique_ptr<Dynamics> make_linear_model(Matrix transition, Matrix input_matrix) {
  return std::make_unique<LinearModel>(std::move(transition), std::move(input_matrix));
}

}  // namespace sutgsf
