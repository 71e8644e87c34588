#pragma once

#include <map>

#include "sutgsf/io/netcdf/netcdf_contents.hpp"

namespace sutgsf {

/// The entries of one netCDF variable, in C order, and what other variables say about each. Those may have fewer
/// dimensions, or that of the profiles or trajectories which CF's ragged arrays tie the entries to.
class Samples {
 public:
  using Variable = NetcdfContents::Variable;

  /// `contents` must outlive this object. The constructor and the methods throw InputError.
  Samples(const NetcdfContents& contents, const std::vector<Grid::Dimension>& shape);

  Index size() const { return size_; }
  bool reaches(const Variable& variable) const;
  /// Given all values of the variable, returns the one that applies to each entry.
  Vector spread(const Variable& variable, const Vector& values) const;
  Vector numbers(const Variable& variable) const;
  /// Returns the variable's text for each entry. A number is formatted as text, and a missing one gives an empty text.
  std::vector<std::string> texts(const Variable& variable) const;

 private:
  bool follow_links();
  std::vector<Index> places_in(const Variable& variable) const;
  /// Whether its last dimension only counts the letters of a word.
  bool has_words(const Variable& variable) const;

  const NetcdfContents& contents_;
  Index size_ = 1;
  /// For each dimension's name, every entry's index along that dimension, or -1 if it has none.
  std::map<std::string, std::vector<Index>> indices_;
};

}  // namespace sutgsf
