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
  /// With their attributes of text, and no values.
  const std::vector<Variable>& variables() const { return variables_; }
  /// Whatever the letter case. Null where there is none.
  const Variable* find(const std::string& name) const;
  std::string attribute(const std::string& name) const { return global_.attribute(name); }

  /// In C order. Where characters make words, the last dimension is their length.
  std::vector<std::string> texts(const Variable& variable, bool as_words) const;

 private:
  std::filesystem::path path_;
  Grid::Variable global_;
  std::vector<Variable> variables_;
};

}  // namespace sutgsf
