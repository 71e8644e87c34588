#include "sutgsf/io/case/source_placing.hpp"

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/text/numbers.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// The target of a list that names none, where the states are no fields.
const std::string whole_state = "the state";

/// One word for each of the units that observations and models often spell apart.
std::string family_of(const std::string& units) {
  std::string word = fold(units);
  std::erase_if(word, [](char letter) {
    return letter == '_' || letter == ' ' || letter == '.' || letter == '*' || letter == '^';
  });
  for (const Names& family :
       {Names{"c", "degc", "degreec", "degreesc", "celsius", "degreecelsius", "degreescelsius", "\u00B0c"},
        Names{"k", "kelvin", "degk", "degreek", "degreesk"},
        Names{"psu", "1e-3", "0001", "1", "pss-78", "pss78", "ppt"}, Names{"m", "meter", "meters", "metre", "metres"},
        Names{"m/s", "ms-1"}}) {
    if (std::ranges::count(family, word) > 0) return family[0];
  }
  return word;
}

double offset_to(const Field& field, const Source& source, const std::string& kind) {
  const auto quantity = source.listing.quantities.find(kind);
  if (quantity == source.listing.quantities.end()) return 0;
  const std::string from = family_of(quantity->second.units);
  const std::string to = family_of(field.grid.units);
  if (from + to == "ck" || from + to == "kc") return from == "c" ? 273.15 : -273.15;
  if (from != to && !from.empty() && !to.empty())
    source.table.warn("offset", fmt::format("the values are in {} and {} is in {}, but they are taken as they stand; "
                                            "set this key, to 0 if need be, to say so",
                                            quote(quantity->second.units), quote(field.name), quote(field.grid.units)));
  return 0;
}

double positive(const Section& table, const std::string& key) {
  const double value = table.find<double>(key).value_or(0);
  if (table.has(key)) require(value >= 1e-150 && value <= 1e150, table.path_of(key), value, "above 0");
  return value;
}

}  // namespace

SourcePlacer::SourcePlacer(const Section& root, Draft& draft, double from, double to)
    : draft_(draft), lists_(*draft.lists), from_(from), to_(to), variance_(not_a_number) {
  if (root.has("observation_noise")) read_noise(root.table("observation_noise"));
  lists_.axes = draft.position_names;
}

void SourcePlacer::read_noise(const Section& noise) {
  Distribution errors({{.variance = {1}}}, 1, noise.name());
  if (noise.is_table("std") || noise.is_table("variance")) {
    noise.allow({noise.is_table("std") ? "std" : "variance", "distribution", "degrees"});
    noise_ = noise;
  } else if (noise.has("distribution") && !noise.one_of({"variance", "std", "covariance", "mixture"})) {
    noise.allow({"distribution", "degrees"});  // each entry brings its own size
  } else {
    const Labels one(Names{"error"});
    errors = read_distribution(noise, {&one}, {"independent", "distribution", "degrees"});
    errors.independent = noise.find<bool>("independent").value_or(false);
    variance_ = errors.usual_variance(0);
    bias_ = errors.terms[errors.heaviest()].mean[0];
  }
  read_tails(noise, errors);
  lists_.all.shape_errors(errors);
  if (draft_.offline && errors.terms.size() > 1 && !errors.independent)
    throw noise.error("mixture",
                      "analyze takes a mixture only with independent = true, where each error draws its own term");
}

double SourcePlacer::variance_for(const std::string& field) const {
  if (!noise_) return variance_;
  const Section table = noise_->table(noise_->has("std") ? "std" : "variance");
  return !table.has(field)    ? not_a_number
         : noise_->has("std") ? square(positive(table, field))
                              : positive(table, field);
}

Index SourcePlacer::state_named(const std::string& name) const {
  const auto known = states_.find(fold(name));
  return known != states_.end() ? known->second : draft_.state_names.find(name);
}

/// "" for a kind that is passed over.
std::string SourcePlacer::target_name(const Source& source, const std::string& kind) const {
  const Section& table = source.table;
  const Listing& listing = source.listing;
  const Fields& fields = draft_.layout.fields;
  const bool alone = listing.kinds.names.size() == 1;
  if (table.has("fields")) {
    const Names keys = table.table("fields").keys();
    const auto found = std::ranges::find(keys, fold(kind), fold);
    if (found != keys.end()) return table.table("fields").get<std::string>(*found);
    if (listing.offers_more) return "";
  }
  if (table.has("field")) {
    if (!alone)
      throw table.error("field", fmt::format("names one field, but the file has several kinds, such as {} and {}; pick "
                                             "one with variable or where, or map them in fields",
                                             quote(listing.kinds.names[0]), quote(listing.kinds.names[1])));
    return table.get<std::string>("field");
  }
  if (field_named(fields, kind) != nullptr || state_named(kind) >= 0) return kind;
  const std::string standard = listing.quantities.contains(kind) ? listing.quantities.at(kind).standard_name : "";
  if (!standard.empty() && std::ranges::count(fields, standard, &Field::standard_name) == 1)
    return std::ranges::find(fields, standard, &Field::standard_name)->name;
  const bool unnamed = alone && (kind.empty() || listing.from_dart || listing.quantities.contains(kind));
  if (unnamed && fields.size() > 1)
    throw table.error("field", "is missing; the state has several fields, and the file does not say which it measures");
  if (unnamed) return fields.empty() ? whole_state : fields[0].name;
  return listing.offers_more ? "" : kind.empty() ? " " : kind;
}

Target& SourcePlacer::target_named(const std::string& name) {
  if (const auto known = targets_.find(name); known != targets_.end()) return known->second;
  const Fields& fields = draft_.layout.fields;
  const Space& space = draft_.system.coordinates;
  if (const Field* field = field_named(fields, name)) {
    const auto deep = std::ranges::find_if(fields, [](const Field& one) { return one.axes.levels.has_value(); });
    return targets_.try_emplace(name, *field, deep == fields.end() ? Vertical{} : deep->axes.vertical).first->second;
  }
  if (name == whole_state && fields.empty()) {
    if (space.states.empty())
      throw InputError("nothing says which state it measures; name that in field, or give model.coordinates");
    draft_.system.validate_coordinates();
    return targets_.try_emplace(name, space, lists_.axes).first->second;
  }
  const Index state = state_named(name);
  if (state < 0)
    throw InputError(fmt::format("the state has no field {}{}", quote(name),
                                 suggestion(name, fields.empty() ? draft_.state_names.all() : names_of(fields))));
  if (draft_.settings.localization && state >= draft_.system.model.own_states)
    throw InputError(fmt::format("{} is a parameter, and so has no place for a local analysis", quote(name)));
  return targets_.try_emplace(name, state, space).first->second;
}

SourcePlacer::Kind SourcePlacer::resolve(const Source& source, const std::string& kind) {
  const Fields& fields = draft_.layout.fields;
  const Index count = draft_.system.model.own_states;
  const Index identity = source.listing.from_dart && kind.starts_with("state ") ? std::stol(kind.substr(6)) : 0;
  if (identity > count) throw InputError(fmt::format("it measures {}, and there are {}", kind, count));
  if (identity > 0) states_.emplace(kind, identity - 1);
  const std::string name = target_name(source, kind);
  const Field* field = field_named(fields, name);
  const std::string label = field != nullptr ? field->name : name.empty() ? kind : name;
  Kind resolved{.field = static_cast<int>(std::ranges::find(lists_.fields, label) - lists_.fields.begin())};
  if (resolved.field == std::ssize(lists_.fields)) lists_.fields.push_back(label);
  if (name.empty()) return resolved;
  resolved.target = &target_named(name);
  resolved.target->use(source.listing);
  if (resolved.target->ignores_levels() &&
      (source.listing.kinds.names.size() == 1 || source.listing.quantities.contains(kind)))
    source.table.warn(
        "file",
        fmt::format("its values lie on several levels, but {} has none, and so they all count for it", quote(label)));
  // As for a table, `offset` adds to the operator's values.
  resolved.offset = (source.table.has("offset") ? -source.table.get<double>("offset")
                     : field != nullptr         ? offset_to(*field, source, kind)
                                                : 0) -
                    bias_;
  resolved.variance = variance_for(label);
  return resolved;
}

std::vector<bool> SourcePlacer::good_flags(const Source& source) const {
  const Listing& listing = source.listing;
  Names good = listing.good_flags;
  if (source.table.has("accept_flags")) {
    if (listing.flags.names.empty() || listing.flags.names == Names{""})
      throw source.table.error("accept_flags",
                               fmt::format("{} has no marks; name them in rename.flag", listing.path.string()));
    good.clear();
    for (const auto& item : source.table.mixed_list("accept_flags"))
      good.push_back(std::visit([](const auto& mark) { return fmt::format("{}", mark); }, item));
  }
  std::vector<bool> accepted;
  for (const std::string& mark : listing.flags.names) {
    const std::optional<double> number = NumberStyle{}.parse(mark);
    const auto matches = [&](const std::string& wanted) {
      return fold(wanted) == fold(mark) || (number && number == NumberStyle{}.parse(wanted));
    };
    accepted.push_back((good.empty() && !source.table.has("accept_flags")) || std::ranges::any_of(good, matches));
  }
  return accepted;
}

ObservationStatus SourcePlacer::place_row(const Source& source, Index row, const Kind& kind, bool flagged,
                                          ObservationList::Entry& entry) {
  const Listing& listing = source.listing;
  entry.time = listing.times.empty() ? not_a_number : listing.times[row];
  entry.value = listing.values[row] + kind.offset;
  entry.variance = own_variance_.value_or(
      listing.variances.empty() || std::isnan(listing.variances[row]) ? kind.variance : listing.variances[row]);
  stencil_.clear();
  const bool untimed = std::isnan(entry.time) && !listing.times.empty();
  if (untimed || kind.target == nullptr) entry.position.fill(not_a_number);
  const bool placed = !untimed && (kind.target == nullptr || kind.target->place(row, entry, stencil_));
  if (entry.time < from_ || entry.time > to_) stencil_.clear();
  if (!placed || std::isnan(entry.value)) return ObservationStatus::missing;
  if (stencil_.empty()) return ObservationStatus::outside;
  if (flagged) return ObservationStatus::flagged;
  if (std::isinf(entry.value)) throw InputError(fmt::format("{}: the value is infinite", listing.place(row)));
  if (std::isnan(entry.variance))
    throw InputError(fmt::format("{}: has no std or variance; give one in {}.std or in [observation_noise]",
                                 listing.place(row), source.table.name()));
  if (!(entry.variance > 1e-300 && entry.variance < 1e300))
    throw InputError(fmt::format("{}: its std or variance must be above 0, and finite", listing.place(row)));
  return ObservationStatus::used;
}

std::vector<SourcePlacer::Kind> SourcePlacer::resolve_all(const Source& source) {
  const Listing& listing = source.listing;
  const Section& table = source.table;
  for (const std::string& kind : table.has("fields") ? table.table("fields").keys() : Names()) {
    if (std::ranges::count(listing.kinds.names, fold(kind), fold) == 0)
      table.table("fields").warn(
          kind, "has no effect, since the file has none of it" + suggestion(kind, listing.kinds.names));
  }
  std::vector<Kind> kinds;
  for (const std::string& kind : listing.kinds.names) {
    try {
      kinds.push_back(resolve(source, kind));
    } catch (const KeyError&) {
      throw;
    } catch (const InputError& error) {
      const std::string place =
          listing.place(std::ranges::find(listing.kinds.of, std::ssize(kinds)) - listing.kinds.of.begin());
      throw InputError(std::string_view(error.what()).starts_with(listing.path.string()) ? error.what()
                                                                                         : place + ": " + error.what());
    }
  }
  if (std::ranges::count(kinds, nullptr, &Kind::target) == std::ssize(kinds))
    throw table.error(
        "fields",
        fmt::format(
            "is needed, since the state has no field like {} in {}; give a table such as {{{} = \"temperature\"}}",
            quote(listing.kinds.names[0]), listing.path.string(), listing.kinds.names[0]));
  return kinds;
}

void SourcePlacer::place(const Source& source) {
  const Listing& listing = source.listing;
  const Section& table = source.table;
  table.one_of({"field", "fields"});
  if (listing.times.empty() && (!draft_.offline || std::isfinite(to_)))
    throw table.error("time", fmt::format("{} has no time; name its column or variable here", listing.path.string()));
  if (table.has("half_width") && !draft_.settings.localization)
    table.warn("half_width", "has no effect, since there is no filter.localization");
  const std::vector<Kind> kinds = resolve_all(source);
  own_variance_ = table.has("std") ? std::optional(square(positive(table, "std"))) : std::nullopt;
  const ObservationList::Entry blank{
      .level = not_a_number, .half_width = positive(table, "half_width"), .reject = positive(table, "reject")};
  const std::vector<bool> good = good_flags(source);
  Index candidates = 0;
  Index outside = 0;
  for (Index row = 0; row < listing.size(); ++row) {
    const Kind& kind = kinds[listing.kinds.of[row]];
    const bool flagged =
        (!good.empty() && !good[listing.flags.of[row]]) || (!listing.misplaced.empty() && listing.misplaced[row]);
    ObservationList::Entry entry = blank;
    const ObservationStatus status = place_row(source, row, kind, flagged, entry);
    lists_.all.append(entry, stencil_);
    lists_.origins.push_back({static_cast<int>(lists_.sources.size()), kind.field, status});
    if (status == ObservationStatus::missing || kind.target == nullptr || entry.time < from_ || entry.time > to_)
      continue;
    ++candidates;
    outside += status == ObservationStatus::outside ? 1 : 0;
  }
  if (candidates > 0 && outside == candidates)
    throw table.error("file", fmt::format("all {} observations of {} fall outside the grid, or on masked cells; are "
                                          "their coordinates in the state's units, and not swapped?",
                                          outside, listing.path.string()));
  if (candidates == 0)
    table.warn("file", fmt::format("{} has no value at the times of this case", listing.path.string()));
  const std::string name = listing.path.filename().string();
  lists_.sources.push_back(
      std::ranges::count(lists_.sources, name) == 0 ? name : fmt::format("{} ({})", name, lists_.sources.size() + 1));
}

}  // namespace sutgsf
