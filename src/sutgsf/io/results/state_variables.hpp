#pragma once

#include <optional>

#include "sutgsf/io/case/case.hpp"
#include "sutgsf/io/netcdf/netcdf_writer.hpp"

namespace sutgsf {

/// Variables with one value for each state: along `state`, or on the case's grid, with the estimated parameters
/// then in a variable of their own.
class StateVariables {
 public:
  struct Variable {
    NetcdfWriter::Records states;
    std::optional<NetcdfWriter::Records> parameters;

    void write(NetcdfWriter& file, Index record, ConstSpan values) const;
  };

  /// Defines the dimensions and the coordinates.
  StateVariables(NetcdfWriter& file, const Case& run_case);

  Variable add(const std::string& name, int time_dimension, const std::string& meaning);
  void write_coordinates();
  /// `state`, which a gridded file gets only on demand.
  int flat_dimension();

 private:
  std::string name_in_file(const std::string& name) const;

  NetcdfWriter& file_;
  const Case& case_;
  std::vector<int> dimensions_, coordinate_ids_;
  std::string coordinates_;
  std::optional<int> flat_, parameters_;
};

}  // namespace sutgsf
