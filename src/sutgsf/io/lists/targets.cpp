#include "sutgsf/io/lists/targets.hpp"

#include <fmt/format.h>

#include <numbers>

#include "sutgsf/base/text.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Kind = Vertical::Kind;

/// Converts a pressure in decibars to a depth in metres, by Saunders (1981).
double depth_of(double pressure, double latitude) {
  const double shrinking = 5.92e-3 + 5.25e-3 * square(std::sin(latitude * (std::numbers::pi / 180)));
  return (1 - shrinking) * pressure - 2.21e-6 * square(pressure);
}

}  // namespace

std::vector<std::string> roles_of(const Axes& axes) {
  if (axes.spherical) return {"lat", "lon"};
  std::vector<std::string> roles(axes.horizontal.size());
  std::ranges::transform(axes.horizontal, roles.begin(), [](const Grid::Variable& axis) { return role_of(axis.name); });
  return roles;
}

Target::Target(const Field& field, Vertical common) : field_(&field), roles_(roles_of(field.axes)), locator_(field) {
  if (field.axes.vertical.unit > 0 && common.unit > 0) to_common_ = field.axes.vertical.unit / common.unit;
}

Target::Target(const Space& space, std::vector<std::string> roles)
    : space_(&space), roles_(std::move(roles)), locator_(space) {}

Target::Target(Index state, const Space& space) : space_(&space), state_(state) {}

const Vector* Target::column(const std::string& role) const {
  const auto found = listing_->coordinates.find(role);
  return found == listing_->coordinates.end() ? nullptr : &found->second;
}

InputError Target::lacking(const std::string& role) const {
  return InputError{fmt::format("{}: has no {} to place {}; if it has another name, give that in rename",
                                listing_->path.string(), quote(role),
                                field_ != nullptr ? quote(field_->name) : "its observations")};
}

void Target::use(const Listing& listing) {
  listing_ = &listing;
  columns_.clear();
  for (std::size_t d = 0; d < roles_.size(); ++d) {
    const bool spherical = field_ != nullptr && field_->axes.spherical;
    // Staggered fields have their own names for their axes, but a list may call them all x and y.
    const std::string other = spherical                ? role_of(field_->axes.horizontal[d].name)
                              : roles_.size() > 2      ? ""
                              : d + 1 == roles_.size() ? "x"
                                                       : "y";
    const bool crossed = std::ranges::count(roles_, other) > 0;
    columns_.push_back(column(roles_[d]) != nullptr || crossed ? column(roles_[d]) : column(other));
    if (columns_.back() == nullptr) throw lacking(roles_[d]);
  }
  levels_.clear();
  pressure_ = {nullptr, 0};
  if (field_ == nullptr) return;
  if (const std::optional<Grid::Variable>& levels = field_->axes.levels) find_levels(role_of(levels->name));
}

void Target::find_levels(const std::string& own) {
  const Listing& listing = *listing_;
  const Vertical vertical = field_->axes.vertical;
  const auto unit_of = [&](const std::string& role) {
    return listing.units.contains(role) ? listing.units.at(role) : 0;
  };
  const auto offer = [&](const std::string& role, double sign) {
    if (column(role) != nullptr)
      levels_.emplace_back(column(role),
                           sign * (unit_of(role) > 0 && vertical.unit > 0 ? unit_of(role) / vertical.unit : 1));
  };
  if (own != "depth" && own != "height") offer(own, vertical.sign());
  if (vertical.kind == Kind::pressure) {
    offer("pressure", 1);
  } else {
    offer("depth", 1);
    offer("height", vertical.kind == Kind::other || (listing.from_dart && vertical.kind == Kind::depth) ? 1 : -1);
    if (unit_of("pressure") == 1e4 && field_->axes.spherical)
      pressure_ = {column("pressure"), vertical.unit > 0 ? 1 / vertical.unit : 1};
  }
  if (locator_ && locator_->needs_level() && levels_.empty() && pressure_.first == nullptr) throw lacking(own);
}

double Target::level_of(Index row, double latitude) const {
  for (const auto& [values, factor] : levels_) {
    if (!std::isnan((*values)[row])) return factor * (*values)[row];
  }
  if (pressure_.first != nullptr) return pressure_.second * depth_of((*pressure_.first)[row], latitude);
  if (field_ == nullptr) return not_a_number;
  const Axes& axes = field_->axes;
  return axes.levels && axes.levels->values.size() == 1 ? axes.vertical.sign() * axes.levels->values[0] : not_a_number;
}

/// A field of one level stands for a layer around it, and not for a profile's whole length.
bool Target::is_on_the_level(double level) const {
  if (field_ == nullptr) return true;
  const Axes& axes = field_->axes;
  if (!axes.levels || axes.levels->values.size() != 1 || axes.vertical.kind == Kind::other) return true;
  const double own = axes.vertical.sign() * axes.levels->values[0];
  const double ten_metres = axes.vertical.unit > 0 ? 10 / axes.vertical.unit : 10;
  return !(std::abs(level - own) >
           std::max(0.05 * std::abs(own), axes.vertical.kind == Kind::pressure ? 0 : ten_metres));
}

bool Target::ignores_levels() const {
  if (field_ == nullptr || field_->axes.levels) return false;
  return std::ranges::any_of(std::array{"depth", "height", "pressure"}, [&](const char* role) {
    const Vector* levels = column(role);
    return levels != nullptr && !listing_->from_dart &&
           std::ranges::adjacent_find(*levels, [](double one, double next) { return one < next || one > next; }) !=
               levels->end();
  });
}

bool Target::place(Index row, ObservationList::Entry& entry, Stencil& stencil) {
  stencil.clear();
  if (!locator_) {
    stencil.push_back({state_, 1});
    if (state_ >= space_->size()) return true;
    entry.position = space_->position(state_);
    if (!space_->levels.empty()) entry.level = space_->levels[state_];
    return true;
  }
  for (std::size_t d = 0; d < columns_.size(); ++d) entry.position.at(d) = (*columns_[d])[row];
  if (listing_->from_dart && columns_.size() == 1 && space_ != nullptr && !space_->periods.empty())
    entry.position[0] *= space_->periods[0];
  if (!roles_.empty() && roles_[0] == "lat" && std::abs(entry.position[0]) > 90) {
    if (std::abs(entry.position[0]) > 90.0001)
      throw InputError(fmt::format("{}: {} is not a latitude; if it stands for a missing one, list it under missing",
                                   listing_->place(row), entry.position[0]));
    entry.position[0] = std::copysign(90.0, entry.position[0]);
  }
  const double level = level_of(row, entry.position[0]);
  entry.level = to_common_ * level;
  // DART has each row's level in one of several coordinates, which need not be the field's.
  if (!all_finite(entry.position) || (locator_->needs_level() && std::isnan(level)))
    return listing_->from_dart && all_finite(entry.position);
  if (locator_->needs_level() || is_on_the_level(level)) stencil = (*locator_)(entry.position.data(), level);
  return true;
}

}  // namespace sutgsf
