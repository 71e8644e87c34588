#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sutgsf/base/lazy.hpp"
#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/random.hpp"
#include "sutgsf/gaussian.hpp"
#include "sutgsf/limits.hpp"
#include "sutgsf/math/component.hpp"

namespace sutgsf {

/// Access to ensemble members that stay in their files until the ranks have their bands, and can read their own rows.
struct MemberSource {
  /// Checks one member's file, and returns whether it has the states in another order. Throws InputError.
  std::function<bool(Index member)> inspect;
  std::function<Lazy<double>(Index member, bool reordered)> open;
};

/// A subset of a distribution's `all` entries. `numbers` has their indices in ascending order, and `places` has the
/// position of each in the caller's array of values.
struct Entries {
  Index all = 0;
  Lazy<Index> numbers = Lazy<Index>::counting(all);
  Lazy<Index> places = Lazy<Index>::counting(numbers.size());
};

/// A prior or a noise that was checked and factored.
struct Distribution {
  /// The same fields as the public Gaussian, but the mean and the variance are lazy lists.
  struct Given {
    double weight = 1;
    Lazy<double> mean = {}, variance = {};
    std::vector<Vector> covariance = {}, ensemble = {};
  };

  struct Term {
    double weight = 1;
    Lazy<double> mean = {}, variance = {};
    /// A root of the covariance. It has no rows if the entries are uncorrelated.
    Matrix root = {};
    /// The number of ensemble members. Their anomalies are the first columns of the root.
    Index members = 0;
    /// Set if the members are still in their files. The term then has no root, and its mean and variance are only
    /// placeholders for the states that the files hold.
    std::optional<MemberSource> files = {};
    /// Whether the root has only the rows that this rank merges, because a twin experiment drew the members in bands.
    bool in_band = false;

    bool correlated() const { return in_band || root.rows() > 0; }
    /// Computes the mean and the variance of the members in the root's columns, and replaces the members with their
    /// anomalies over sqrt(members - 1). Throws KeyError.
    void centre_members(std::span<const Angle> angles, const std::string& key);
  };

  Distribution() = default;
  /// Throws KeyError for a key under `name`. Terms of weight zero are left out. For the states in `angles`, the members
  /// may lie on both sides of the point where the angle wraps around.
  Distribution(const Mixture& mixture, Index size, const std::string& name, std::span<const Angle> angles = {});

  static Distribution of(const std::vector<Given>& mixture, Index size, const std::string& name,
                         std::span<const Angle> angles = {});

  std::vector<Term> terms;
  /// Whether each entry draws its term of the mixture independently of the other entries.
  bool independent = false;
  /// The heavy-tailed distribution that the terms approximate, if they are a scale mixture.
  Tails tails = {};

  /// Replaces a single uncorrelated term with the scale mixture for these tails. Throws KeyError for a key under
  /// `name`.
  void give_tails(const Tails& shape, const std::string& name);
  /// Returns the variance of entry i: the one given before `give_tails`, or else that of the term of largest weight.
  double usual_variance(Index i) const;
  /// Every term but the one of largest weight describes outliers. In a scale mixture, only the terms with over twice
  /// its standard deviation do.
  bool is_outlier(Index term) const {
    return tails.kind == Tails::Kind::gaussian ? term != heaviest()
                                               : terms[term].variance[0] > 4 * terms[heaviest()].variance[0];
  }

  bool empty() const { return terms.empty(); }
  /// Whether every draw is zero.
  bool vanishes() const;
  bool correlated() const;
  bool has_exact_entry() const {
    return std::ranges::any_of(terms, [](const Term& term) { return std::ranges::count(term.variance, 0.0) > 0; });
  }
  Index heaviest() const { return std::ranges::max_element(terms, {}, &Term::weight) - terms.begin(); }
  /// Returns entry i of a term's mean, in a noise whose mean and covariance are multiplied by `factor`. The distance
  /// between the terms is part of the covariance, so it grows with the square root of the factor.
  double mean_over(const Term& term, Index i, double factor) const;
  void keep_weights_alone();
  void hold() const;
  /// Adds a draw whose mean and covariance are multiplied by `factor`.
  void add_draw(Span values, double factor, Random& random) const {
    add_draw(values, {std::ssize(values)}, factor, random);
  }
  /// Makes the same draw, but adds only the given entries of it.
  void add_draw(Span values, const Entries& entries, double factor, Random& random) const;
};

/// Returns `values` with `size` entries, repeating a single number. Throws KeyError for any other length, or for a
/// value that is not finite.
Lazy<double> expand(const Lazy<double>& values, Index size, const std::string& key);

/// Copies the rows into a matrix. Throws KeyError unless each has `cols` entries, all finite.
Matrix to_matrix(const std::vector<Vector>& rows, Index cols, const std::string& key);

}  // namespace sutgsf
