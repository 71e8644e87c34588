#pragma once

#include "sutgsf/io/case.hpp"

// The readers of a case's tables. Each throws KeyError.
namespace sutgsf {

/// Sets the system's size, timing and model.
void read_model(const Section& model, System& system);
/// The given names, or x1, x2, ...
std::vector<std::string> read_state_names(const Section& model, Index states);

/// `[model.coordinates]`
Coordinates read_coordinates(const Section& table, Index states);
/// A matrix of `count` points in `space`. The first to be read, the states', set the number of dimensions.
Vector read_positions(const Section& table, const std::string& key, Index count, Coordinates& space);

/// `[filter]`, `[parallel]`, `[output]` and the seed.
Settings read_settings(const Section& root, Index states);

/// `extra_keys` may stand in the table too.
Distribution read_distribution(const Section& table, Index size, std::vector<std::string> extra_keys);

/// `[observations]` or `[twin]`: sets the series or the plan, the names and the operator. Returns the operator's
/// offset, which may be empty.
Vector read_observations(const Section& root, Case& into);

}  // namespace sutgsf
