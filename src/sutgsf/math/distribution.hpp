#pragma once

#include <string>
#include <vector>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/random.hpp"
#include "sutgsf/gaussian.hpp"
#include "sutgsf/limits.hpp"
#include "sutgsf/math/component.hpp"

namespace sutgsf {

/// A prior or a noise that was checked and factored.
struct Distribution {
  /// Its root has no rows where the entries are uncorrelated.
  struct Term : Component {
    Vector variance;
    /// So many of the root's columns, the first ones, are the departures of an ensemble's members.
    Index members = 0;

    bool correlated() const { return root.rows() > 0; }
  };

  Distribution() = default;
  /// Throws KeyError for a key under `name`. Terms of weight zero are left out. Members' `angles` may lie on both
  /// sides of the seam.
  Distribution(const Mixture& mixture, Index size, const std::string& name, std::span<const Angle> angles = {});

  std::vector<Term> terms;
  /// Each entry draws its own term.
  bool independent = false;

  bool empty() const { return terms.empty(); }
  /// Whether every draw is zero.
  bool vanishes() const;
  bool correlated() const;
  Index heaviest() const { return std::ranges::max_element(terms, {}, &Term::weight) - terms.begin(); }
  /// Entry i of a term's mean in a noise whose mean and covariance are multiplied by `factor`. The distance between
  /// the terms is part of the covariance, so it grows with the factor's root.
  double mean_over(const Term& term, Index i, double factor) const;
  /// Adds a draw whose mean and covariance are multiplied by `factor`.
  void add_draw(Span values, double factor, Random& random) const;
};

/// `values` at the given size, one number standing for all. Throws KeyError.
Vector expand(const Vector& values, Index size, const std::string& key);

/// Throws KeyError unless the rows are finite and `cols` long.
Matrix to_matrix(const std::vector<Vector>& rows, Index cols, const std::string& key);

}  // namespace sutgsf
