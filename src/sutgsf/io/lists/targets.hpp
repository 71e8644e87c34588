#pragma once

#include "sutgsf/error.hpp"
#include "sutgsf/grid/locator.hpp"
#include "sutgsf/io/lists/listing.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// The names under which a list gives positions on these axes, in their order.
std::vector<std::string> roles_of(const Axes& axes);

/// What a list can measure: a field, or the states on the model's coordinates, or one state.
class Target {
 public:
  /// The arguments must outlive the target. `common` is the vertical coordinate that the filter's levels are given in.
  Target(const Field& field, Vertical common);
  Target(const Space& space, std::vector<std::string> roles);
  Target(Index state, const Space& space);

  /// Looks up the listing's columns. Throws InputError where it lacks one.
  void use(const Listing& listing);
  /// Whether the listing's rows lie on several levels, and the field has none.
  bool ignores_levels() const;
  /// Sets the entry's position and level, and fills `stencil` with its interpolation weights, or leaves that empty if
  /// the row is outside the grid. Returns false if the row's position is missing. Throws InputError if it is
  /// impossible, as a latitude above 90 is.
  bool place(Index row, ObservationList::Entry& entry, Stencil& stencil);

 private:
  /// Returns the row's level in the field's own units, increasing downwards.
  double level_of(Index row, double latitude) const;
  bool is_on_the_level(double level) const;
  void find_levels(const std::string& own);
  InputError lacking(const std::string& role) const;
  const Vector* column(const std::string& role) const;

  const Field* field_ = nullptr;
  const Space* space_ = nullptr;
  Index state_ = -1;
  std::vector<std::string> roles_;
  std::optional<Locator> locator_;
  double to_common_ = 1;

  const Listing* listing_ = nullptr;
  std::vector<const Vector*> columns_;
  /// `levels_` has the columns that can give the level, each with the factor that converts it to the field's units.
  /// `pressure_` has the column of sea pressure in decibars, with the factor from metres to those units.
  std::vector<std::pair<const Vector*, double>> levels_;
  std::pair<const Vector*, double> pressure_{nullptr, 0};
};

}  // namespace sutgsf
