#pragma once

#include <map>

#include "sutgsf/io/netcdf/netcdf_contents.hpp"

namespace sutgsf {

/// The entries of one netCDF variable, in C order, and what other variables say about each. Those may have fewer
/// dimensions, or that of the profiles or trajectories which CF's ragged arrays tie the entries to.
class Samples {
 public:
  using Variable = NetcdfContents::Variable;

  /// The contents must outlive it. Throws InputError, as do the others.
  Samples(const NetcdfContents& contents, const std::vector<Grid::Dimension>& shape);

  Index size() const { return size_; }
  bool reaches(const Variable& variable) const;
  /// One for each entry, from all of the variable's values.
  Vector spread(const Variable& variable, const Vector& values) const;
  Vector numbers(const Variable& variable) const;
  /// Numbers come as they would be written, and a missing one as "".
  std::vector<std::string> texts(const Variable& variable) const;

 private:
  bool follow_links();
  std::vector<Index> places_in(const Variable& variable) const;
  /// Whether its last dimension only counts the letters of a word.
  bool has_words(const Variable& variable) const;

  const NetcdfContents& contents_;
  Index size_ = 1;
  /// By dimension: each entry's index along it, or -1.
  std::map<std::string, std::vector<Index>> indices_;
};

}  // namespace sutgsf
