#pragma once

#include "sutgsf/filter/analysis/outlier_update.hpp"
#include "sutgsf/math/lapack.hpp"

namespace sutgsf {

/// The Kalman update of `rows z` given the likelihood on z, in whichever space is cheapest. The two fast forms
/// square a root; where their pivots show that this lost digits, the serial form takes over.
class Conditioner {
 public:
  enum class Form : std::uint8_t {
    cheapest,
    joint,
    columns,
    serial,
    /// The cheaper of the last two, turned into the symmetric root, which moves each column least.
    symmetric,
  };

  /// `scores` asks for InnovationStatistics::inflation_score, which costs extra. The joint form needs all rows, and so
  /// does not go `in_bands`.
  explicit Conditioner(bool scores, Form form = Form::cheapest, bool in_bands = false)
      : scores_(scores), form_(form), in_bands_(in_bands) {}

  /// Adds the update to branch.mean, and sets the branch's root, statistics and outlier probabilities.
  /// Where likelihood.states is given, it points into `rows`.
  void operator()(ConstView rows, const Likelihood& likelihood, Branch& branch);
  /// For so many rows of that width. Returns the columns of the updated root.
  Index reserve(Reservation& room, const Sizes& sizes, Index rows, Index width);

 private:
  bool update_jointly(ConstView rows, const Likelihood& likelihood, Branch& branch);
  void joint_covariance(ConstView rows, const Likelihood& likelihood);
  bool update_columns(const Likelihood& likelihood, InnovationStatistics& statistics);
  Likelihood from_all_bands(const Likelihood& own);
  void apply_coefficients(ConstView rows, const Likelihood& likelihood, Branch& branch) const;

  bool scores_;
  Form form_;
  bool in_bands_;
  Matrix system_, scratch_;
  Vector whitened_, innovation_, variance_;
  Coefficients coefficients_;
  SerialUpdate serial_;
  OutlierUpdate outliers_;
  PolarFactor polar_;
};

}  // namespace sutgsf
