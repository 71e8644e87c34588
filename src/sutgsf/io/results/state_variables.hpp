#pragma once

#include <optional>

#include "sutgsf/io/case/case.hpp"
#include "sutgsf/io/fields/field_variables.hpp"
#include "sutgsf/io/netcdf/netcdf_writer.hpp"

namespace sutgsf {

class StoredEstimates;

/// Variables with one value for each state: along `state`, or on the case's grid or its fields' grids, with the
/// estimated parameters then in a variable of their own.
class StateVariables {
 public:
  /// One or more of the file's variables, each with a run of the values.
  struct Variable {
    struct Part {
      std::string name;
      NetcdfWriter::Records records;
      Index first = 0;
      /// The field on whose grid the part lies, or null if it is not a field.
      const Field* field = nullptr;
    };

    std::vector<Part> parts;

    void write(NetcdfWriter& file, Index record, const Pieces& values, bool is_placeholder = false) const;
    Vector read(const StoredEstimates& stored, Index record) const;
  };

  /// Defines the dimensions and the coordinates.
  StateVariables(NetcdfWriter& file, const Case& run_case);

  Variable add(const std::string& name, int time_dimension, const std::string& meaning);
  void write_coordinates();
  /// Returns the dimension that runs over all states. A gridded file gets it only when this is first called.
  int flat_dimension();

 private:
  void define_grid(const Grid& grid);
  std::string name_in_file(const std::string& name) const;

  NetcdfWriter& file_;
  const Case& case_;
  std::vector<int> dimensions_, coordinate_ids_;
  std::string coordinates_;
  std::optional<FieldVariables> fields_;
  std::optional<int> flat_, parameters_;
};

}  // namespace sutgsf
