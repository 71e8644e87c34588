#include "sutgsf/io/case_tables.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

Gaussian read_gaussian(const Section& table, Index size) {
  Gaussian gaussian;
  const std::optional<std::string> form = table.one_of({"variance", "std", "covariance", "ensemble"});
  if (!form) throw KeyError(table.name(), "needs a variance, a std or a covariance");
  if (form == "ensemble") {
    table.one_of({"ensemble", "mean"});
    gaussian.ensemble = table.get<std::vector<Vector>>("ensemble");
    return gaussian;
  }
  gaussian.mean = table.get_or("mean", Vector{0});
  if (form == "covariance") {
    gaussian.covariance = table.get<std::vector<Vector>>("covariance");
  } else if (form == "variance") {
    gaussian.variance = table.get<Vector>("variance");
  } else {
    gaussian.variance = expand(table.get<Vector>("std"), size, table.path_of("std"));
    for (double& value : gaussian.variance) {
      if (value < 0 || value > 1e150) require(false, table.path_of("std"), value, "from 0 to 1e150");
      value *= value;
    }
  }
  return gaussian;
}

}  // namespace

Distribution read_distribution(const Section& table, Index size, std::vector<std::string> extra_keys) {
  extra_keys.insert(extra_keys.end(), {"mean", "variance", "std", "covariance", "mixture"});
  table.allow(extra_keys);
  if (table.one_of({"variance", "std", "covariance", "ensemble", "mixture"}) != "mixture") {
    return {{read_gaussian(table, size)}, size, table.name()};
  }
  const Vector shared_mean = table.has("mean") ? expand(table.get<Vector>("mean"), size, table.path_of("mean")) : Vector();
  Mixture mixture;
  for (const Section& term : table.tables("mixture")) {
    term.allow({"weight", "mean", "variance", "std", "covariance"});
    mixture.push_back(read_gaussian(term, size));
    mixture.back().weight = term.get<double>("weight");
  }
  Distribution distribution(mixture, size, table.name());
  for (Distribution::Term& term : distribution.terms) add_scaled(term.mean, 1, shared_mean);
  return distribution;
}

}  // namespace sutgsf
