#include <numbers>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/lists/netcdf_roles.hpp"
#include "sutgsf/io/netcdf/netcdf_time.hpp"
#include "sutgsf/io/text/numbers.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Variable = NetcdfContents::Variable;
using Texts = std::vector<std::string>;

/// One variable's entries, column by column.
struct Block {
  std::map<std::string, Vector> numbers = {};
  Texts kinds = {}, flags = {};
  std::vector<bool> misplaced = {};
};

std::string form_of(const NetcdfContents& contents) {
  if (is_argo(contents)) return fmt::format("{} Argo profiles", entries_of(contents.find("JULD")->shape));
  for (const auto& [role, word] :
       {std::pair("profile_id", "profiles"), {"trajectory_id", "trajectories"}, {"timeseries_id", "time series"}}) {
    for (const Variable& variable : contents.variables()) {
      if (variable.attribute("cf_role") != role) continue;
      return fmt::format("{} CF {}",
                         entries_of(std::span(variable.shape)
                                        .first(variable.shape.size() -
                                               (variable.holds_characters && !variable.shape.empty() ? 1 : 0))),
                         word);
    }
  }
  return contents.attribute("featureType").empty()
             ? "a netCDF list"
             : fmt::format("CF features of the type {}", quote(contents.attribute("featureType")));
}

class Reader {
 public:
  Reader(const ListRequest& request, TimeAxis& axis)
      : request_(request),
        axis_(axis),
        contents_(request.table.path),
        listing_{.path = contents_.path(), .form = form_of(contents_)} {}

  Listing read() {
    const bool renamed = request_.rename.contains("value");
    Texts names = renamed ? Texts{request_.rename.at("value").name} : request_.variables;
    listing_.offers_more = names.empty();
    if (names.empty()) names = observed_variables(contents_);
    for (const std::string& name : names) add_variable(name, !renamed);
    if (listing_.size() == 0) {
      if (!request_.table.where.empty())
        throw KeyError(request_.table.table + ".where",
                       fmt::format("matches no entry of {}", contents_.path().string()));
      throw InputError(fmt::format("{}: has no observed values; name their variable in {}.variable",
                                   contents_.path().string(), request_.table.table));
    }
    for (Vector* column : {&listing_.times, &listing_.variances})
      column->resize(column->empty() ? 0 : listing_.size(), not_a_number);
    for (auto& [role, column] : listing_.coordinates) column.resize(listing_.size(), not_a_number);
    return std::move(listing_);
  }

 private:
  const Variable& named(const std::string& name, const char* key) const {
    const Variable* found = contents_.find(name);
    if (found == nullptr)
      throw KeyError(request_.table.table + key,
                     fmt::format("{} has no variable {}", contents_.path().string(), quote(name)));
    return *found;
  }

  void add_variable(const std::string& name, bool may_adjust) {
    const NetcdfVariable source(contents_.path(), name);
    const Variable in_a_group{{source.name(), {}, {}, {{"coordinates", source.text_attribute("coordinates")}}},
                              source.dimensions()};
    const Variable& variable = contents_.find(name) != nullptr ? *contents_.find(name) : in_a_group;
    const Samples samples(contents_, source.dimensions());
    if (samples.size() == 0) return;
    Block block;
    source.read(std::nullopt, block.numbers["value"]);
    for (const double missing : request_.table.missing_numbers)
      std::ranges::replace_if(
          block.numbers["value"], [&](double value) { return std::abs(value - missing) <= source.resolution(missing); },
          not_a_number);
    block.kinds.assign(samples.size(), fold(source.name()) == "value" ? "" : source.name());
    listing_.quantities[block.kinds[0]] = {source.text_attribute("units"), source.text_attribute("standard_name")};
    for (const auto& [role, other] : find_roles(contents_, variable, samples, request_))
      read_role(role, *other, samples, block);
    if (is_argo(contents_)) follow_argo(source.name(), may_adjust, samples, block);
    append(block, chosen(samples));
  }

  void read_role(const std::string& role, const Variable& variable, const Samples& samples, Block& block) {
    if (role == "field" || role == "flag") {
      (role == "field" ? block.kinds : block.flags) = samples.texts(variable);
      return;
    }
    if (role == "time") {
      Times times;
      read_times({contents_.path(), variable.name}, axis_, times, true);
      block.numbers[role] = samples.spread(variable, times.times);
      listing_.warnings = times.warnings;
      return;
    }
    Vector& numbers = block.numbers[role == "std" ? "variance" : role] = samples.numbers(variable);
    if (role == "std") std::ranges::transform(numbers, numbers.begin(), [](double std) { return std * std::abs(std); });
    if ((role == "lat" || role == "lon") && fold(variable.attribute("units")).starts_with("rad"))
      copy_scaled(numbers, 180 / std::numbers::pi, numbers);
    listing_.units[role] = Vertical::of(variable).value_or(Vertical{}).unit;
    if (role == "depth" && fold(variable.attribute("positive")) == "up") copy_scaled(numbers, -1, numbers);
  }

  /// Argo's user manual: a profile in the mode A or D counts by its adjusted values, and the marks 1, 2, 5 and 8 are
  /// good.
  void follow_argo(const std::string& name, bool may_adjust, const Samples& samples, Block& block) {
    listing_.good_flags = {"1", "2", "5", "8"};
    const Texts modes = samples.texts(named("DATA_MODE", ".file"));
    const bool all_adjusted = name.ends_with("_ADJUSTED");
    const auto by_mode = [&](const std::string& stem, const char* suffix, auto read) {
      auto values = (samples.*read)(named(stem + suffix, ".file"));
      const Variable* other = contents_.find(stem + "_ADJUSTED" + suffix);
      if (other == nullptr || !(may_adjust || all_adjusted)) return values;
      const auto adjusted = (samples.*read)(*other);
      for (Index k = 0; k < samples.size(); ++k)
        values[k] = modes[k] == "A" || modes[k] == "D" ? adjusted[k] : values[k];
      return values;
    };
    if (may_adjust) block.numbers["value"] = by_mode(name, "", &Samples::numbers);
    if (!request_.rename.contains("flag")) block.flags = by_mode(name, "_QC", &Samples::texts);
    if (!request_.rename.contains("pressure")) block.numbers["pressure"] = by_mode("PRES", "", &Samples::numbers);
    block.misplaced.resize(samples.size());
    for (const Texts& marks : {by_mode("PRES", "_QC", &Samples::texts), samples.texts(named("POSITION_QC", ".file")),
                               samples.texts(named("JULD_QC", ".file"))}) {
      for (Index k = 0; k < samples.size(); ++k)
        block.misplaced[k] = block.misplaced[k] || marks[k] == "3" || marks[k] == "4";
    }
  }

  std::vector<bool> chosen(const Samples& samples) const {
    std::vector<bool> kept(samples.size(), true);
    for (const auto& [name, wanted] : request_.table.where) {
      const Texts texts = samples.texts(named(name, ".where"));
      for (Index k = 0; k < samples.size(); ++k)
        kept[k] = kept[k] && std::ranges::count(wanted, fold(texts[k]), fold) > 0;
    }
    return kept;
  }

  void append(const Block& block, const std::vector<bool>& kept) {
    const Index before = listing_.size();
    for (const auto& [role, numbers] : block.numbers) {
      Vector& column = role == "value"      ? listing_.values
                       : role == "time"     ? listing_.times
                       : role == "variance" ? listing_.variances
                                            : listing_.coordinates[role];
      column.resize(before, not_a_number);
      for (std::size_t k = 0; k < kept.size(); ++k) column.insert(column.end(), kept[k] ? 1 : 0, numbers[k]);
    }
    for (std::size_t k = 0; k < kept.size(); ++k) {
      if (!kept[k]) continue;
      listing_.kinds.add(block.kinds[k]);
      listing_.flags.add(block.flags.empty() ? "" : block.flags[k]);
      listing_.misplaced.push_back(!block.misplaced.empty() && block.misplaced[k]);
    }
  }

  const ListRequest& request_;
  TimeAxis& axis_;
  NetcdfContents contents_;
  Listing listing_;
};

}  // namespace

bool has_features(const std::filesystem::path& path) {
  const NetcdfContents contents(path);
  return is_argo(contents) || !contents.attribute("featureType").empty();
}

Listing read_netcdf_listing(const ListRequest& request, TimeAxis& axis) { return Reader(request, axis).read(); }

}  // namespace sutgsf
