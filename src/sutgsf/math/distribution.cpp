#include "sutgsf/math/distribution.hpp"

#include <complex>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/tails.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Term = Distribution::Term;

constexpr double correlation_tolerance = 1e-10;
constexpr double weight_tolerance = 0.005;  // lets thirds be written 0.333

/// Checks symmetry in units of the standard deviations, so that the verdict does not depend on the user's units.
Matrix correlation_of(const Matrix& covariance, const Vector& variance, const std::string& key) {
  const Index size = covariance.rows();
  Matrix correlation(size, size);
  for (Index i = 0; i < size; ++i) {
    correlation(i, i) = 1;
    for (Index j = i + 1; j < size; ++j) {
      const double upper = covariance(i, j);
      const double lower = covariance(j, i);
      const double unit = std::sqrt(variance[i]) * std::sqrt(variance[j]);
      if (std::abs(upper - lower) > correlation_tolerance * unit) {
        throw KeyError(key, fmt::format("not symmetric: row {0}, column {1} is {2}, but row {1}, column {0} is {3}",
                                        i + 1, j + 1, upper, lower));
      }
      if (std::abs(upper) > (1 + correlation_tolerance) * unit) {
        throw KeyError(key, fmt::format("not positive semi-definite: row {}, column {} is {}, a correlation beyond 1",
                                        i + 1, j + 1, upper));
      }
      if (unit > 0) correlation(i, j) = (upper / unit + lower / unit) / 2;
    }
  }
  return correlation;
}

Matrix correlation_root(const Matrix& correlation, const std::string& key) {
  const Index size = correlation.rows();
  Matrix factor = correlation;
  if (cholesky(factor, exact_pivot_ratio)) {
    Matrix root(size, size);
    lower_factor(root, factor);
    return root;
  }
  Eigenpairs pairs;
  pairs.compute(correlation);
  if (pairs.values().back() < -correlation_tolerance) {
    throw KeyError(key, fmt::format("not positive semi-definite: its correlation matrix has the eigenvalue {:.3g}",
                                    pairs.values().back()));
  }
  const double rounding = 1e-15 * std::sqrt(static_cast<double>(size)) * pairs.values().front();
  Matrix root(size, std::ranges::count_if(pairs.values(), [&](double value) { return value > rounding; }));
  pairs.leading_root(root);
  return root;
}

void set_covariance(Term& term, const std::vector<Vector>& rows, Index size, const std::string& key) {
  if (std::ssize(rows) != size) throw KeyError(key, fmt::format("has {} rows, but needs {}", rows.size(), size));
  const Matrix covariance = to_matrix(rows, size, key);
  for (Index i = 0; i < size; ++i) {
    term.variance.held().push_back(covariance(i, i));
    if (term.variance[i] < 0) {
      throw KeyError(
          key, fmt::format("not positive semi-definite: row {} has the negative variance {}", i + 1, term.variance[i]));
    }
  }
  const Matrix correlation = correlation_of(covariance, term.variance.held(), key);
  bool diagonal = true;
  for (Index i = 0; i < size; ++i) diagonal = diagonal && squared_norm(correlation.row(i).subspan(i + 1)) == 0;
  if (diagonal) return;
  term.root = correlation_root(correlation, key);
  for (Index i = 0; i < size; ++i) copy_scaled(term.root.row(i), std::sqrt(term.variance[i]), term.root.row(i));
}

/// Shifts each angle by whole periods, to lie as near as possible to the circular mean.
void gather_turns(Span angles, double period) {
  const double radians = 2 * std::numbers::pi / period;
  std::complex<double> direction;
  for (const double angle : angles) direction += std::polar(1.0, radians * (angle - angles[0]));
  const double middle = angles[0] + std::arg(direction) / radians;
  for (double& angle : angles) angle -= period * std::round((angle - middle) / period);
}

void set_ensemble(Term& term, const std::vector<Vector>& rows, Index size, const std::string& key,
                  std::span<const Angle> angles) {
  const Index members = std::ssize(rows);
  if (members < 2) throw KeyError(key, "needs at least two members, one in each row");
  term.members = members;
  term.root.resize(size, members);
  transpose(term.root, to_matrix(rows, size, key));
  term.centre_members(angles, key);
}

Term make_term(const Distribution::Given& given, Index size, const std::string& name, std::span<const Angle> angles) {
  require(given.weight >= 0, name + ".weight", given.weight, "at least 0");
  if (int{!given.variance.empty()} + int{!given.covariance.empty()} + int{!given.ensemble.empty()} != 1) {
    throw KeyError(name, "needs exactly one of variance, covariance and ensemble");
  }
  Term term;
  term.weight = given.weight;
  term.mean = given.mean.empty() ? Lazy<double>::repeated(size, 0) : expand(given.mean, size, name + ".mean");
  if (!given.ensemble.empty()) {
    if (!given.mean.empty()) throw KeyError(name + ".mean", "an ensemble brings its own mean: give one of the two");
    set_ensemble(term, given.ensemble, size, name + ".ensemble", angles);
  } else if (!given.covariance.empty()) {
    set_covariance(term, given.covariance, size, name + ".covariance");
  } else {
    const std::string key = name + ".variance";
    term.variance = expand(given.variance, size, key);
    for (const double variance : given.variance) require(variance >= 0, key, variance, "at least 0");
  }
  return term;
}

const Term& pick(const std::vector<Term>& terms, Random& random) {
  double rest = random.uniform();
  for (const Term& term : terms) {
    rest -= term.weight;
    if (rest < 0) return term;
  }
  return terms.back();
}

void add_correlated_draw(const Distribution& distribution, const Term& term, Span values, const Entries& entries,
                         double factor, Random& random) {
  Vector normals(term.root.cols());
  for (double& normal : normals) normal = std::sqrt(factor) * random.normal();
  Vector whole(entries.all);
  for (Index k = 0; k < entries.numbers.size(); ++k)
    whole[entries.numbers[k]] = values[entries.places[k]] + distribution.mean_over(term, entries.numbers[k], factor);
  add_product(whole, term.root, normals);
  for (Index k = 0; k < entries.numbers.size(); ++k) values[entries.places[k]] = whole[entries.numbers[k]];
}

}  // namespace

void Distribution::Term::centre_members(std::span<const Angle> angles, const std::string& key) {
  const Index size = root.rows();
  mean = variance = Vector(size);
  for (const auto& [index, period] : angles) {
    if (index >= 0 && index < size && period > 0) gather_turns(root.row(index), period);
  }
  for (Index i = 0; i < size; ++i) {
    const Span values = root.row(i);
    double offset = 0;  // the mean minus the first member, so that equal members give a variance of exactly zero
    for (const double value : values) offset += (value - values[0]) / static_cast<double>(members);
    mean.held()[i] = values[0] + offset;
    for (double& value : values) value = (value - mean[i]) / std::sqrt(static_cast<double>(members - 1));
    variance.held()[i] = squared_norm(values);
  }
  if (!all_finite(variance.held())) throw KeyError(key, "its variance is beyond the range of a double");
}

Distribution::Distribution(const Mixture& mixture, Index size, const std::string& name, std::span<const Angle> angles) {
  std::vector<Given> given;
  for (const Gaussian& one : mixture)
    given.push_back({one.weight, one.mean, one.variance, one.covariance, one.ensemble});
  *this = of(given, size, name, angles);
}

Distribution Distribution::of(const std::vector<Given>& mixture, Index size, const std::string& name,
                              std::span<const Angle> angles) {
  Distribution made;
  double total = 0;
  for (Index t = 0; t < std::ssize(mixture); ++t) {
    Term term = make_term(mixture[t], size, mixture.size() > 1 ? fmt::format("{}.mixture[{}]", name, t) : name, angles);
    total += term.weight;
    if (term.weight > 0) made.terms.push_back(std::move(term));
  }
  if (!mixture.empty() && std::abs(total - 1) > weight_tolerance) {
    throw KeyError(name + ".mixture", fmt::format("the weights sum to {:g}, but must sum to 1", total));
  }
  for (Term& term : made.terms) term.weight /= total;
  return made;
}

void Distribution::give_tails(const Tails& shape, const std::string& name) {
  if (shape.kind == Tails::Kind::gaussian) return;
  require(shape.kind != Tails::Kind::student || (shape.degrees > 2 && shape.degrees <= 1000), name + ".degrees",
          shape.degrees, "above 2, so that there is a variance, and at most 1000");
  if (terms.size() != 1 || correlated() || has_exact_entry())
    throw KeyError(name + ".distribution",
                   "needs variances above 0, with no mixture and no covariance between observations");
  const Term whole = std::move(terms[0]);
  terms.clear();
  for (const auto& [weight, variance] : scale_mixture(shape)) {
    Term& term = terms.emplace_back(whole);
    term.weight = weight;
    term.variance = whole.variance.map([factor = variance](double value, Index /*i*/) { return factor * value; });
  }
  independent = true;
  tails = shape;
}

double Distribution::usual_variance(Index i) const { return terms[heaviest()].variance[i] / heaviest_variance(tails); }

bool Distribution::vanishes() const {
  const auto zero = [](double value) { return value == 0; };
  return std::ranges::all_of(terms, [&](const Term& term) {
    return std::ranges::all_of(term.mean, zero) && std::ranges::all_of(term.variance, zero);
  });
}

void Distribution::keep_weights_alone() {
  for (Term& term : terms) {
    term.mean = term.variance = {};
    term.root = Matrix();
  }
}

void Distribution::hold() const {
  for (const Term& term : terms) {
    term.mean.held();
    term.variance.held();
  }
}

bool Distribution::correlated() const { return std::ranges::any_of(terms, &Term::correlated); }

double Distribution::mean_over(const Term& term, Index i, double factor) const {
  double offset = 0;
  for (const Term& other : terms) offset += other.weight * (term.mean[i] - other.mean[i]);
  return factor * term.mean[i] + (std::sqrt(factor) - factor) * offset;
}

void Distribution::add_draw(Span values, const Entries& entries, double factor, Random& random) const {
  if (empty()) return;
  const bool gaussian = tails.kind == Tails::Kind::gaussian;
  const Term* term = gaussian ? &pick(terms, random) : terms.data();
  if (term->correlated()) {
    add_correlated_draw(*this, *term, values, entries, factor, random);
    return;
  }
  const auto draw = [&] {
    if (gaussian && independent) term = &pick(terms, random);
    return gaussian ? random.normal() : draw_with(tails, random);
  };
  // A seed fixes the whole sequence, so the generator must also skip over the draws of the entries that are not wanted.
  Index next = 0;
  const auto pass_until = [&](Index number) {
    if (gaussian && !independent) random.skip_normals(number - std::exchange(next, number));
    for (; next < number; ++next) draw();
  };
  for (Index k = 0; k < entries.numbers.size(); ++k, ++next) {
    const Index i = entries.numbers[k];
    if (next < i) pass_until(i);
    const double drawn = draw();
    const double mean = gaussian ? mean_over(*term, i, factor) : factor * term->mean[i];
    values[entries.places[k]] += mean + std::sqrt(factor * (gaussian ? term->variance[i] : usual_variance(i))) * drawn;
  }
  pass_until(entries.all);
}

Lazy<double> expand(const Lazy<double>& values, Index size, const std::string& key) {
  if (values.size() != 1 && values.size() != size) {
    throw KeyError(
        key, fmt::format("has {} entries, but needs {}{}", values.size(), size, size > 1 ? " or one for all" : ""));
  }
  for (const double value : values) require(true, key, value, "");
  return values.size() == 1 ? Lazy<double>::repeated(size, values[0]) : values;
}

Matrix to_matrix(const std::vector<Vector>& rows, Index cols, const std::string& key) {
  for (Index i = 0; i < std::ssize(rows); ++i) {
    if (std::ssize(rows[i]) != cols) {
      throw KeyError(key, fmt::format("row {} has {} entries, but needs {}", i + 1, rows[i].size(), cols));
    }
    if (!all_finite(rows[i]))
      throw KeyError(key, fmt::format("row {} has an entry that is not a finite number", i + 1));
  }
  Matrix matrix(std::ssize(rows), cols);
  for (Index i = 0; i < matrix.rows(); ++i) std::ranges::copy(rows[i], matrix.row(i).begin());
  return matrix;
}

}  // namespace sutgsf
