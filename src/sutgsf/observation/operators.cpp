#include "sutgsf/observation/operators.hpp"

#include <utility>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class MatrixOperator final : public ObservationOperator {
 public:
  explicit MatrixOperator(Matrix matrix) : matrix_(std::move(matrix)) {}

  void observe(ConstView states, const Surroundings& /*surroundings*/, View values) override {
    multiply(values, matrix_, states.band(0, matrix_.cols()));
  }
  bool is_linear() const override { return true; }

 private:
  Matrix matrix_;
};

class SelectionOperator final : public ObservationOperator {
 public:
  explicit SelectionOperator(Lazy<Index> states) : states_(std::move(states)) {}

  void observe(ConstView states, const Surroundings& /*surroundings*/, View values) override {
    for (Index j = 0; j < values.rows(); ++j) copy_scaled(values.row(j), 1, states.row(states_[j]));
  }
  bool is_linear() const override { return true; }
  const Lazy<Index>& selection() const override { return states_; }

 private:
  Lazy<Index> states_;
};

class LogOperator final : public ObservationOperator {
 public:
  LogOperator(std::unique_ptr<ObservationOperator> inner, Vector offset)
      : inner_(std::move(inner)), offset_(std::move(offset)) {}

  void observe(ConstView states, const Surroundings& surroundings, View values) override {
    inner_->observe(states, surroundings, values);
    for (Index j = 0; j < values.rows(); ++j) {
      for (double& value : values.row(j)) value = std::log(offset_.empty() ? value : value + offset_[j]);
    }
  }

  Logarithm logarithm() override { return {inner_.get(), offset_}; }

 private:
  std::unique_ptr<ObservationOperator> inner_;
  Vector offset_;
};

}  // namespace

std::unique_ptr<ObservationOperator> make_log_operator(std::unique_ptr<ObservationOperator> inner, Vector offset) {
  return std::make_unique<LogOperator>(std::move(inner), std::move(offset));
}

std::unique_ptr<ObservationOperator> make_matrix_operator(Matrix matrix) {
  return std::make_unique<MatrixOperator>(std::move(matrix));
}

std::unique_ptr<ObservationOperator> make_selection_operator(Lazy<Index> states) {
  return std::make_unique<SelectionOperator>(std::move(states));
}

}  // namespace sutgsf
