#include <set>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/io/lists/targets.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;

void read_members(const Section& prior, MemberFiles& members) {
  members.paths = prior.files("members");
  if (members.size() < 2) throw prior.error("members", "names one file, and a covariance needs at least two");
  std::set<fs::path> seen;
  for (const fs::path& path : members.paths) {
    if (!seen.insert(canonical(path)).second) throw prior.error("members", fmt::format("has {} twice", path.string()));
  }
  const fs::path table = members.folder() / weights_name;
  if (!exists(table)) return;
  prior.note_file(table);
  members.read_weights(table);
}

/// Returns the key's value for one field. The key holds either one value for all fields, or a table by field.
template <class Value>
std::optional<Value> for_field(const Section& state, const std::string& key, const std::string& field) {
  return state.is_table(key) ? state.table(key).find<Value>(field) : state.find<Value>(key);
}

Names roles_of_space(const Space& space, const Names& named, bool is_grid) {
  if (space.spherical) return {"lat", "lon"};
  Names roles{"x", "y", "z"};
  roles.resize(space.dimensions);
  if (is_grid) std::ranges::reverse(roles);
  if (named.size() == roles.size()) std::ranges::transform(named, roles.begin(), role_of);
  return roles;
}

}  // namespace

void read_fields(const Section& root, Draft& into) {
  if (root.is_table("prior") && root.table("prior").has("members")) {
    if (!root.has("state"))
      throw root.error("state", "is missing; prior.members needs its fields, as in fields = [\"temperature\"]");
    read_members(root.table("prior"), into.members);
  }
  if (!root.has("state")) return;
  const Section state = root.table("state");
  state.allow({"fields", "file", "mask", "coordinates", "grid_file", "record"});
  if (state.has("grid_file") && !state.has("mask") && !state.has("coordinates"))
    throw state.error("grid_file", "needs mask or coordinates, to name the variables to take from it");
  const auto names = state.get<Names>("fields");
  for (const char* key : {"mask", "coordinates"}) {
    if (state.is_table(key)) state.table(key).allow(names);
  }
  std::vector<FieldRequest> requests;
  requests.reserve(names.size());
  for (const std::string& name : names)
    requests.push_back({name, for_field<std::string>(state, "mask", name),
                        for_field<Names>(state, "coordinates", name).value_or(Names()),
                        state.find<fs::path>("grid_file").value_or("")});
  const bool by_member = !state.has("file") && into.members.size() > 0;
  into.layout = read_layout(by_member ? into.members.paths[0] : state.get<fs::path>("file"), requests,
                            state.find<std::int64_t>("record"), by_member);
  std::set<std::string> taken{"parameter", "mixture"};
  for (const Field& field : into.layout.fields) {
    if (!taken.insert(fold(field.name)).second || field.name.ends_with("smoothed"))
      throw state.error("fields",
                        fmt::format("{} is listed twice, or is a name that the results need", quote(field.name)));
  }
}

void read_space(const Section& root, Draft& into) {
  const Section model = root.table("model");
  Space& space = into.system.coordinates;
  if (!into.layout.fields.empty()) {
    if (model.has("coordinates")) throw model.error("coordinates", "cannot be given for fields, which have their own");
    into.position_names = roles_of(into.layout.fields[0].axes);
    space.dimensions = 3;
    if (into.settings.localization) space = coordinates_of(into.layout.fields);
    return;
  }
  if (!model.has("coordinates") && model.get<std::string>("type") == "lorenz96")
    into.document.set("model.coordinates.type = \"ring\"");
  if (!model.has("coordinates")) return;
  space = read_coordinates(model.table("coordinates"), into.state_axis(), into.axes);
  into.position_names = roles_of_space(space, into.axes, model.table("coordinates").get<std::string>("type") == "grid");
}

}  // namespace sutgsf
