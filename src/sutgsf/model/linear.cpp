#include "sutgsf/model/linear.hpp"

#include <utility>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class LinearModel final : public Model {
 public:
  explicit LinearModel(Matrix transition) : transition_(std::move(transition)) {}

  void advance(View points, const Leg& leg) override {
    for (Index step = 0; step < leg.steps; ++step) {
      before_.assign(points);
      multiply(points, transition_, before_);
    }
  }
  bool is_linear() const override { return true; }

 private:
  Matrix transition_;
  Matrix before_;
};

class MatrixOperator final : public ObservationOperator {
 public:
  explicit MatrixOperator(Matrix matrix) : matrix_(std::move(matrix)) {}

  void observe(ConstView points, View values) override { multiply(values, matrix_, points); }
  bool is_linear() const override { return true; }

 private:
  Matrix matrix_;
};

class SelectionOperator final : public ObservationOperator {
 public:
  explicit SelectionOperator(std::vector<Index> states) : states_(std::move(states)) {}

  void observe(ConstView points, View values) override {
    for (Index j = 0; j < values.rows(); ++j) copy_scaled(values.row(j), 1, points.row(states_[j]));
  }
  bool is_linear() const override { return true; }
  std::span<const Index> selection() const override { return states_; }

 private:
  std::vector<Index> states_;
};

}  // namespace

std::unique_ptr<Model> make_linear_model(Matrix transition) {
  return std::make_unique<LinearModel>(std::move(transition));
}

std::unique_ptr<ObservationOperator> make_matrix_operator(Matrix matrix) {
  return std::make_unique<MatrixOperator>(std::move(matrix));
}

std::unique_ptr<ObservationOperator> make_selection_operator(std::vector<Index> states) {
  return std::make_unique<SelectionOperator>(std::move(states));
}

}  // namespace sutgsf
