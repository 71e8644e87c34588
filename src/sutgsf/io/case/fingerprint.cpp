#include "sutgsf/io/case/fingerprint.hpp"

#include <fmt/ranges.h>

#include <map>

#include "sutgsf/io/case/case_tree.hpp"
#include "sutgsf/io/files/checksum.hpp"

namespace sutgsf {
namespace {

constexpr std::array<std::string_view, 3> growing_files{"observations.file", "model.inputs", "model.inputs.file"};
/// In these tables, the order of the keys is the order of states, parameters or columns, so it must not change.
constexpr std::array<std::string_view, 5> ordered_tables{"estimate", "model.parameters", "model.derivatives",
                                                         "model.updates", "observations.expressions"};

/// Keys that were added in a later release, each with the value that gives the behaviour of the earlier releases.
constexpr std::array<std::pair<std::string_view, std::string_view>, 1> later_keys{{{"filter.points", "\"symmetric\""}}};

/// Keys whose default has changed, each with its earlier default.
constexpr std::array<std::pair<std::string_view, std::string_view>, 1> earlier_defaults{
    {{"parallel.solver", "\"root\""}}};

bool is_within(std::string_view key, std::string_view table) {
  return key.starts_with(table) && (key.size() == table.size() || key[table.size()] == '.' || key[table.size()] == '[');
}

bool may_grow(const std::string& key) {
  return std::ranges::count(growing_files, key) > 0 || (key.starts_with("observations[") && key.ends_with("].file"));
}

std::string shortened(const std::string& value) {
  constexpr std::size_t longest = 120;
  if (value.size() <= longest) return value;
  Checksum checksum;
  checksum.add_bytes(value);
  return fmt::format("a long value with the checksum {:08x}", checksum.value);
}

class Lister {
 public:
  Lister(const CaseTree& tree, Files files)
      : tree_(tree), by_content_(files != Files::by_path), may_grow_(files == Files::may_grow) {}

  void add(const std::string& key, const toml::node& node) {
    const bool given = node.source().path != nullptr;
    const auto numbers = tree_.checksums.find(key);
    if (may_grow_ && may_grow(key) && node.is_string()) {
      entries.push_back({key, "a file", given});
    } else if (by_content_ && numbers != tree_.checksums.end()) {
      entries.push_back({key, fmt::format("numbers with the checksum {:08x}", numbers->second), given});
    } else if (const toml::table* table = node.as_table()) {
      add_table(key, *table, given);
    } else if (node.is_array_of_tables()) {
      for (std::size_t i = 0; i < node.as_array()->size(); ++i)
        add(fmt::format("{}[{}]", key, i), node.as_array()->at(i));
    } else {
      entries.push_back({key, shortened(value_of(node)), given});
    }
  }

  Fingerprint entries;

 private:
  void add_table(const std::string& key, const toml::table& table, bool given) {
    const std::vector<std::string> names = keys_in_file_order(table);
    for (const std::string& name : names) add(key.empty() ? name : fmt::format("{}.{}", key, name), table.at(name));
    if (std::ranges::count(ordered_tables, key) > 0)
      entries.push_back({key, shortened(fmt::format("in the order {}", fmt::join(names, ", "))), given});
  }

  std::string value_of(const toml::node& node) const {
    if (const toml::array* array = node.as_array()) {
      std::vector<std::string> items;
      for (const toml::node& item : *array) items.push_back(value_of(item));
      return fmt::format("[{}]", fmt::join(items, ", "));
    }
    // 1.0 and 1 give the same text.
    if (node.is_floating_point()) return fmt::format("{}", node.as_floating_point()->get());
    const std::filesystem::path path = node.is_string() ? node.as_string()->get() : "";
    if (!by_content_ || std::ranges::count(tree_.files, path) == 0) return inline_value(node);
    Checksum checksum;
    checksum.add_file(path, file_size(path));
    return fmt::format("a file with the checksum {:08x}", checksum.value);
  }

  const CaseTree& tree_;
  bool by_content_, may_grow_;
};

}  // namespace

Fingerprint fingerprint(const CaseDocument& document, Files files) {
  Lister lister(document.tree(), files);
  lister.add("", document.tree().root);
  return std::move(lister.entries);
}

std::vector<std::string> keep_earlier_defaults(const Fingerprint& before, Fingerprint& now) {
  std::vector<std::string> assignments;
  for (const auto& [key, value] : earlier_defaults) {
    const auto was = std::ranges::find(before, key, &CaseEntry::key);
    const auto is = std::ranges::find(now, key, &CaseEntry::key);
    if (was == before.end() || is == now.end() || was->value != value || is->given) continue;
    is->value = value;
    assignments.push_back(fmt::format("{}={}", key, value));
  }
  return assignments;
}

void require_unchanged(const CaseDocument& document, const Fingerprint& before, const Fingerprint& now,
                       std::span<const std::string_view> free, const std::string& origin) {
  const auto refuse_unless_free = [&](const std::string& key, std::string_view is, std::string_view was) {
    if (std::ranges::any_of(free, [&](std::string_view table) { return is_within(key, table); })) return;
    throw document.locate(
        KeyError(key, fmt::format("is {}, but was {} for {}. A changed case cannot resume: put it back, {}", is, was,
                                  origin, resume_remedy)));
  };
  std::map<std::string_view, std::string_view> unmatched;
  for (const CaseEntry& entry : before) unmatched.emplace(entry.key, entry.value);
  for (const auto& [key, value] : later_keys) {
    if (std::ranges::count(now, key, &CaseEntry::key) > 0) unmatched.emplace(key, value);
  }
  // The user's own keys are checked first, since a default may differ only because one of them does.
  for (const bool given : {true, false}) {
    for (const CaseEntry& entry : now) {
      if (entry.given != given) continue;
      const auto old = unmatched.extract(entry.key);
      if (old ? old.mapped() != entry.value : given)
        refuse_unless_free(entry.key, entry.value, old ? old.mapped() : "absent");
    }
  }
  for (const auto& [key, value] : unmatched) refuse_unless_free(std::string(key), "absent", value);
}

}  // namespace sutgsf
