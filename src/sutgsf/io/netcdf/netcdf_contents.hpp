#pragma once

#include <filesystem>

#include "sutgsf/grid/grid.hpp"

namespace sutgsf {

/// What a netCDF file's top group holds. Failures are InputErrors.
class NetcdfContents {
 public:
  struct Variable : Grid::Variable {
    std::vector<Grid::Dimension> shape = {};
    bool holds_text = false;
    bool holds_characters = false;
  };

  explicit NetcdfContents(std::filesystem::path path);

  const std::filesystem::path& path() const { return path_; }
  /// The variables with their text attributes. Their values are not read.
  const std::vector<Variable>& variables() const { return variables_; }
  /// Finds a variable by name, ignoring letter case. Returns null if there is none.
  const Variable* find(const std::string& name) const;
  std::string attribute(const std::string& name) const { return global_.attribute(name); }

  /// Returns the strings of a text variable in C order. For a character array with `as_words`, the last dimension is
  /// the length of a string. Without `as_words`, each character is a string of its own.
  std::vector<std::string> texts(const Variable& variable, bool as_words) const;

 private:
  std::filesystem::path path_;
  Grid::Variable global_;
  std::vector<Variable> variables_;
};

}  // namespace sutgsf
