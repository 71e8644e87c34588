#pragma once

#include "sutgsf/io/lists/listing.hpp"
#include "sutgsf/io/lists/samples.hpp"

namespace sutgsf {

/// The variables that give the values' positions, times, errors and quality marks, keyed by their role. They are those
/// that the request names, those that CF's attributes point to, and those that are named after a role.
using Roles = std::map<std::string, const NetcdfContents::Variable*>;
Roles find_roles(const NetcdfContents& contents, const NetcdfContents::Variable& values, const Samples& samples,
                 const ListRequest& request);

/// The variables that a file offers as observed.
std::vector<std::string> observed_variables(const NetcdfContents& contents);

bool is_argo(const NetcdfContents& contents);

}  // namespace sutgsf
