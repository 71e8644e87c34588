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

/// Members that stay in their files until bands are there to take them.
struct MemberSource {
  /// Checks one, and returns whether its file has the states in another order. Throws InputError.
  std::function<bool(Index member)> inspect;
  std::function<Lazy<double>(Index member, bool reordered)> open;
};

/// Some entries of a distribution, rising, each with its place among the values at hand.
struct Entries {
  Index all = 0;
  Lazy<Index> numbers = Lazy<Index>::counting(all);
  Lazy<Index> places = Lazy<Index>::counting(numbers.size());
};

/// A prior or a noise that was checked and factored.
struct Distribution {
  /// As Gaussian, with a mean and a variance that need not be held.
  struct Given {
    double weight = 1;
    Lazy<double> mean = {}, variance = {};
    std::vector<Vector> covariance = {}, ensemble = {};
  };

  struct Term {
    double weight = 1;
    Lazy<double> mean = {}, variance = {};
    /// It has no rows where the entries are uncorrelated.
    Matrix root = {};
    /// So many of the root's columns, the first ones, are the departures of an ensemble's members.
    Index members = 0;
    /// With these the term has no root, and stand-ins for the mean and the variance of the states that the files have.
    std::optional<MemberSource> files = {};
    /// A twin in bands has drawn it, so the root has only the rows that this rank merges.
    bool in_band = false;

    bool correlated() const { return in_band || root.rows() > 0; }
    /// From members in the root's columns to their mean, variance and departures. Throws KeyError.
    void centre_members(std::span<const Angle> angles, const std::string& key);
  };

  Distribution() = default;
  /// Throws KeyError for a key under `name`. Terms of weight zero are left out. Members' `angles` may lie on both
  /// sides of the seam.
  Distribution(const Mixture& mixture, Index size, const std::string& name, std::span<const Angle> angles = {});

  static Distribution of(const std::vector<Given>& mixture, Index size, const std::string& name,
                         std::span<const Angle> angles = {});

  std::vector<Term> terms;
  /// Each entry draws its own term.
  bool independent = false;
  /// What the terms stand for, where they are a scale mixture.
  Tails tails = {};

  /// Turns one uncorrelated term into such a mixture. Throws KeyError for a key under `name`.
  void give_tails(const Tails& shape, const std::string& name);
  /// Of entry i: what was given before `give_tails`, or else the heaviest term's.
  double usual_variance(Index i) const;
  /// Any but the heaviest, or in a scale mixture those with over twice its deviation.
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
  /// Entry i of a term's mean in a noise whose mean and covariance are multiplied by `factor`. The distance between
  /// the terms is part of the covariance, so it grows with the factor's root.
  double mean_over(const Term& term, Index i, double factor) const;
  void keep_weights_alone();
  void hold() const;
  /// Adds a draw whose mean and covariance are multiplied by `factor`.
  void add_draw(Span values, double factor, Random& random) const {
    add_draw(values, {std::ssize(values)}, factor, random);
  }
  /// The same draw, of these entries alone.
  void add_draw(Span values, const Entries& entries, double factor, Random& random) const;
};

/// `values` at the given size, one number standing for all. Throws KeyError.
Lazy<double> expand(const Lazy<double>& values, Index size, const std::string& key);

/// Throws KeyError unless the rows are finite and `cols` long.
Matrix to_matrix(const std::vector<Vector>& rows, Index cols, const std::string& key);

}  // namespace sutgsf
