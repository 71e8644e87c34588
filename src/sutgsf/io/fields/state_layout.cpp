#include "sutgsf/io/fields/state_layout.hpp"

#include <fmt/format.h>

#include <array>
#include <sstream>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/io/netcdf/netcdf_contents.hpp"
#include "sutgsf/io/time/time_units.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

void add_words(const std::string& text, std::vector<std::string>& words) {
  std::istringstream stream(text);
  for (std::string word; stream >> word;) words.push_back(word);
}

/// The coordinate variables that the variable's `coordinates` attribute or its UGRID mesh names.
std::vector<std::string> named_coordinates(const NetcdfVariable& variable, const NetcdfContents& contents) {
  std::vector<std::string> names;
  add_words(variable.text_attribute("coordinates"), names);
  if (const auto* mesh = contents.find(variable.text_attribute("mesh")))
    add_words(mesh->attribute(variable.text_attribute("location") + "_coordinates"), names);
  // Leave out time coordinates, which say nothing about position.
  std::erase_if(names, [&](const std::string& name) {
    const std::optional<NetcdfVariable> one = variable.sibling(name);
    return one && units_speak_of_dates(one->text_attribute("units"));
  });
  return names;
}

/// Restart files often have coordinate variables that no attribute names. Such a variable is used if it is the only one
/// of its kind that fits the grid.
void add_unnamed_coordinates(const Grid& grid, const NetcdfContents& contents, std::vector<std::string>& names) {
  const auto fits = [&](const Grid::Dimension& dimension) {
    return dimension.length == 1 || std::ranges::count(grid.dimensions, dimension.name, &Grid::Dimension::name) > 0;
  };
  std::array<std::vector<std::string>, 3> found;
  for (const NetcdfContents::Variable& variable : contents.variables()) {
    if (variable.holds_text || variable.shape.empty() || !std::ranges::all_of(variable.shape, fits)) continue;
    const Grid alone{{}, {variable}, ""};
    if (alone.latitude() != nullptr) found[0].push_back(variable.name);
    if (alone.longitude() != nullptr) found[1].push_back(variable.name);
    const bool is_level = variable.shape.size() == 1 && variable.shape[0].length > 1 && Vertical::of(variable) &&
                          contents.find(variable.shape[0].name) == nullptr;
    if (is_level) found[2].push_back(variable.name);
  }
  const bool unplaced = grid.latitude() == nullptr && grid.longitude() == nullptr;
  if (unplaced && (found[0].size() > 1 || found[1].size() > 1))
    throw InputError(
        fmt::format("several variables could be its position, such as {}; name the right ones in state.coordinates",
                    quote(found[found[0].size() > 1 ? 0 : 1][1])));
  if (unplaced && found[0].size() == 1 && found[1].size() == 1) names.insert(names.end(), {found[0][0], found[1][0]});
  if (found[2].size() == 1 &&
      std::ranges::none_of(grid.variables, [](const Grid::Variable& one) { return Vertical::of(one).has_value(); }))
    names.push_back(found[2][0]);
}

/// Matches the dimensions of a mask or a coordinate variable to those of the field, some of which it may lack. Another
/// file may have other names for them, and they are then matched from the last one backwards.
Grid::Variable place_beside(const Field& field, const NetcdfVariable& source, bool is_another_file) {
  const auto& dimensions = field.grid.dimensions;
  Grid::Variable variable{source.name(), {}, {}, {}};
  for (const char* key : {"units", "standard_name", "axis", "positive"}) {
    if (const std::string text = source.text_attribute(key); !text.empty()) variable.attributes.emplace_back(key, text);
  }
  const auto spanned = std::ranges::count_if(source.dimensions(), [](const auto& one) { return one.length > 1; });
  Index next = std::ssize(dimensions);
  for (std::size_t own = source.dimensions().size(); own-- > 0;) {
    const Grid::Dimension& dimension = source.dimensions()[own];
    if (dimension.length == 1) continue;
    Index place = std::ranges::find(dimensions, dimension.name, &Grid::Dimension::name) - dimensions.begin();
    const auto fits = [&](Index d) { return dimensions[d].length == dimension.length; };
    if (place == std::ssize(dimensions) && is_another_file) {
      if (spanned == 1 && std::ranges::count(dimensions, dimension.length, &Grid::Dimension::length) > 1)
        throw source.error(fmt::format("has a dimension {} that fits several of {}; give it the field's name for it",
                                       quote(dimension.name), quote(field.name)));
      for (place = next - 1; place >= 0 && !fits(place);) --place;
    }
    if (place < 0 || place == std::ssize(dimensions) || !fits(place))
      throw source.error(fmt::format("has a dimension {} of {}, which {} lacks; a table by field can give each its own",
                                     quote(dimension.name), dimension.length, quote(field.name)));
    variable.dimensions.insert(variable.dimensions.begin(), next = place);
  }
  return variable;
}

Grid::Variable read_beside(const Field& field, const NetcdfVariable& source, bool is_another_file) {
  Grid::Variable variable = place_beside(field, source, is_another_file);
  source.read(std::nullopt, variable.values);
  return variable;
}

/// Returns the mask's value for each cell of the field.
Lazy<double> open_mask(const Field& field, const NetcdfVariable& source, bool is_another_file) {
  const std::vector<Index> dimensions = place_beside(field, source, is_another_file).dimensions;
  Lazy<double> values = source.open(std::nullopt);
  if (!std::ranges::is_sorted(dimensions) || dimensions.size() < field.grid.dimensions.size()) values.held();
  return {field.grid.cells(), [values = std::move(values), places = field.grid.places_along(dimensions)](Index cell) {
            return values[places[cell]];
          }};
}

Field read_field(const FieldRequest& request, const NetcdfContents& contents, StateLayout& layout, bool is_member) {
  const NetcdfVariable variable(layout.file, request.name);
  const bool apart = !request.grid_file.empty();
  const std::filesystem::path& grid_file = apart ? request.grid_file : layout.file;
  const OneTime time = one_time_of(variable, layout.record);
  std::vector<std::string> coordinates = named_coordinates(variable, contents);
  Field field{variable.name(), variable.grid(time.dimensions, coordinates)};
  std::vector<Grid::Variable> given(request.coordinates.size());
  std::ranges::transform(request.coordinates, given.begin(),
                         [&](const std::string& name) { return read_beside(field, {grid_file, name}, apart); });
  const auto put_given_first = [&] {
    std::erase_if(field.grid.variables, [&](const Grid::Variable& one) {
      return std::ranges::count(given, one.name, &Grid::Variable::name) > 0;
    });
    field.grid.variables.insert(field.grid.variables.begin(), given.begin(), given.end());
  };
  try {
    put_given_first();
    add_unnamed_coordinates(field.grid, contents, coordinates);
    field.grid = variable.grid(time.dimensions, coordinates);
    put_given_first();
    field.axes = Axes::of(field.grid);
  } catch (const InputError& error) {
    throw variable.error(error.what());
  }
  field.standard_name = variable.text_attribute("standard_name");
  field.first = layout.states();
  const Lazy<double> values = variable.open(time.record);
  const Lazy<double> mask = request.mask ? open_mask(field, {grid_file, *request.mask}, apart) : Lazy<double>();
  Index filled = 0;
  for (Index cell = 0; cell < values.size(); ++cell) {
    if (std::isnan(values[cell])) continue;
    ++filled;
    if (mask.empty() || std::abs(mask[cell]) > 0) field.cells.add({cell, 1});
  }
  if (field.size() == 0) throw variable.error("has no cell that is not masked");
  if (is_member) layout.filled.push_back(filled);
  return field;
}

}  // namespace

StateLayout read_layout(const std::filesystem::path& file, std::span<const FieldRequest> requests,
                        std::optional<Index> record, bool is_member) {
  const NetcdfContents contents(file);
  StateLayout layout{.file = file, .record = record};
  for (const FieldRequest& request : requests)
    layout.fields.push_back(read_field(request, contents, layout, is_member));
  return layout;
}

}  // namespace sutgsf
