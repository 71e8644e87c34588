#pragma once

#include "sutgsf/filter/serial_update.hpp"

namespace sutgsf {

/// The Kalman update of `rows z` given the evidence on z, in whichever space is cheapest. The two fast forms
/// square a root; where their pivots show that this lost digits, the serial form takes over.
class Conditioner {
 public:
  enum class Form : std::uint8_t { cheapest, joint, columns, serial };

  /// `scores` asks for Fit::inflation_score, which costs extra.
  explicit Conditioner(bool scores, Form form = Form::cheapest) : scores_(scores), form_(form) {}

  /// Adds the update to term.mean, and sets the term's root, fit and outlier probabilities.
  /// Where evidence.states is given, it points into `rows`.
  void operator()(ConstView rows, const Evidence& evidence, Term& term);

 private:
  bool update_jointly(ConstView rows, const Evidence& evidence, Term& term);
  void joint_covariance(ConstView rows, const Evidence& evidence);
  bool update_columns(const Evidence& evidence, Fit& fit);
  void apply_coefficients(ConstView rows, const Evidence& evidence, Term& term) const;

  bool scores_;
  Form form_;
  Matrix system_, scratch_;
  Vector whitened_;
  Coefficients coefficients_;
  SerialUpdate serial_;
};

}  // namespace sutgsf
