#include "sutgsf/io/case/section.hpp"

#include <fmt/ranges.h>

#include <unordered_set>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/arrays.hpp"
#include "sutgsf/io/case/case_tree.hpp"
#include "sutgsf/io/fields/member_files.hpp"
#include "sutgsf/io/files/checksum.hpp"
#include "sutgsf/io/text/line_reader.hpp"

namespace sutgsf {
namespace {

KeyError mismatch(const std::string& path, const toml::node& node, std::string_view expected) {
  std::ostringstream found;
  if (node.is_table() || node.is_array()) {
    found << (node.is_table() ? "a table" : node.as_array()->empty() ? "an empty list" : "a list");
  } else if (node.is_string()) {
    found << "the text " << quote(node.as_string()->get());
  } else {
    found << toml::node_view(node);
  }
  return {path, fmt::format("expected {}, found {}", expected, found.str())};
}

double to_number(const std::string& path, const toml::node& node) {
  if (node.is_integer()) return static_cast<double>(node.as_integer()->get());
  if (!node.is_floating_point() || !std::isfinite(node.as_floating_point()->get()))
    throw mismatch(path, node, "a finite number");
  return node.as_floating_point()->get();
}

std::string to_text(const std::string& path, const toml::node& node) {
  if (!node.is_string() || node.as_string()->get().find('\0') != std::string::npos)
    throw mismatch(path, node, "text in quotes");
  return node.as_string()->get();
}

template <class Convert>
auto to_list(const std::string& path, const toml::node& node, std::string_view expected, Convert convert) {
  if (!node.is_array() || node.as_array()->empty()) throw mismatch(path, node, expected);
  std::vector<decltype(convert(path, node))> items;
  for (const toml::node& item : *node.as_array()) items.push_back(convert(path, item));
  return items;
}

}  // namespace

auto& Section::entries() const { return *static_cast<toml::table*>(table_); }

auto& Section::node(const std::string& key) const {
  toml::node* found = entries().get(key);
  if (found == nullptr) throw error(key, "is missing");
  return *found;
}

void Section::allow(const std::vector<std::string>& keys) const {
  const std::unordered_set<std::string> allowed(keys.begin(), keys.end());
  for (const std::string& key : this->keys()) {
    if (allowed.contains(key)) continue;
    const std::string shown = quote(key);
    throw error(shown.substr(1, shown.size() - 2), "unknown key" + suggestion(key, keys));
  }
}

void Section::warn(const std::string& key, std::string_view cause) const {
  tree_->warnings.push_back(error(key, cause));
}

std::vector<std::string> Section::keys() const { return keys_in_file_order(entries()); }
bool Section::has(const std::string& key) const { return entries().contains(key); }
bool Section::is_text(const std::string& key) const { return entries()[key].is_string(); }
bool Section::is_list(const std::string& key) const { return entries()[key].is_array(); }
bool Section::is_table(const std::string& key) const { return entries()[key].is_table(); }

std::optional<std::string> Section::one_of(const std::vector<std::string>& keys) const {
  std::optional<std::string> given;
  for (const std::string& key : keys) {
    if (!has(key)) continue;
    if (given) throw error(key, fmt::format("cannot be given together with {}", *given));
    given = key;
  }
  return given;
}

template <>
bool Section::get(const std::string& key) const {
  if (!node(key).is_boolean()) throw mismatch(path_of(key), node(key), "true or false");
  return node(key).as_boolean()->get();
}

template <>
std::int64_t Section::get(const std::string& key) const {
  const toml::node& value = node(key);
  if (value.is_integer()) return value.as_integer()->get();
  // A whole number may be written as 1e6.
  const double real = value.is_floating_point() ? value.as_floating_point()->get() : 0.5;
  if (real != std::round(real) || std::abs(real) > 1e15) throw mismatch(path_of(key), value, "a whole number");
  return static_cast<std::int64_t>(real);
}

template <>
double Section::get(const std::string& key) const {
  return to_number(path_of(key), node(key));
}

template <>
std::string Section::get(const std::string& key) const {
  return to_text(path_of(key), node(key));
}

template <>
std::filesystem::path Section::get(const std::string& key) const {
  std::filesystem::path path = tree_->folder / get<std::string>(key);
  try {
    require_file(path);
  } catch (const InputError& cause) {
    throw error(key, cause.what());
  }
  path = canonical(path.parent_path()) / path.filename();
  node(key).as_string()->get() = path.string();
  tree_->files.push_back(path);
  return path;
}

template <>
std::vector<std::string> Section::get(const std::string& key) const {
  if (is_text(key)) return {get<std::string>(key)};
  return to_list(path_of(key), node(key), "a list of names", to_text);
}

template <>
Vector Section::get(const std::string& key) const {
  return std::move(read_vector(*this, key, {}).held());
}

std::vector<std::filesystem::path> Section::files(const std::string& key) const {
  std::vector<std::filesystem::path> paths;
  toml::array names;
  for (const std::string& name : get<std::vector<std::string>>(key)) {
    const bool is_pattern = name.find('*') != std::string::npos && !exists(tree_->folder / name);
    const auto found = is_pattern ? files_matching(tree_->folder, name) : std::vector{tree_->folder / name};
    if (found.empty()) throw error(key, fmt::format("no file matches {}", quote(name)));
    for (const std::filesystem::path& path : found) {
      try {
        require_file(path);
      } catch (const InputError& cause) {
        throw error(key, cause.what());
      }
      note_file(paths.emplace_back(canonical(path.parent_path()) / path.filename()));
      names.push_back(paths.back().string());
    }
  }
  entries().insert_or_assign(key, std::move(names));
  return paths;
}

void Section::note_file(const std::filesystem::path& path) const { tree_->files.push_back(path); }

Vector Section::numbers(const std::string& key) const {
  if (node(key).is_number()) return {get<double>(key)};
  return to_list(path_of(key), node(key), "a number, a list of numbers or a file", to_number);
}

std::vector<Vector> Section::rows_of_numbers(const std::string& key) const {
  return to_list(path_of(key), node(key), "a list of rows, such as [[1, 0], [0, 1]], or a file",
                 [](const std::string& path, const toml::node& row) {
                   return to_list(path, row, "a row, such as [1, 0]", to_number);
                 });
}

void Section::note_numbers(const std::string& key, const std::vector<Vector>& rows) const {
  Checksum checksum;
  for (const Vector& row : rows) checksum.add(row);
  tree_->checksums[path_of(key)] = checksum.value;
}

void Section::note_vector(const std::string& key, const Lazy<double>& values) const {
  Checksum checksum;
  checksum.add_all(values);
  tree_->checksums[path_of(key)] = checksum.value;
}

std::vector<std::variant<double, std::string>> Section::mixed_list(const std::string& key) const {
  using Item = std::variant<double, std::string>;
  const auto item = [](const std::string& path, const toml::node& one) {
    return one.is_string() ? Item(to_text(path, one)) : Item(to_number(path, one));
  };
  if (!has(key) || (node(key).is_array() && node(key).as_array()->empty())) return {};
  return node(key).is_array() ? to_list(path_of(key), node(key), "a list", item)
                              : std::vector{item(path_of(key), node(key))};
}

template <class Value>
void Section::put(const std::string& key, const Value& value) const {
  if constexpr (std::is_same_v<Value, Vector> || std::is_same_v<Value, std::vector<std::string>>) {
    toml::array items;
    for (const auto& item : value) items.push_back(item);
    entries().insert(key, std::move(items));
  } else {
    entries().insert(key, value);
  }
}
template void Section::put(const std::string&, const bool&) const;
template void Section::put(const std::string&, const std::int64_t&) const;
template void Section::put(const std::string&, const double&) const;
template void Section::put(const std::string&, const std::string&) const;
template void Section::put(const std::string&, const Vector&) const;
template void Section::put(const std::string&, const std::vector<std::string>&) const;

std::string Section::choice(const std::string& key, const std::vector<std::string>& choices, bool required) const {
  if (required && !has(key)) throw error(key, fmt::format("is missing; it is one of {}", fmt::join(choices, ", ")));
  std::string value = get_or(key, choices.front());
  if (std::ranges::find(choices, value) == choices.end()) {
    throw error(key, fmt::format("{} is not known{}", quote(value), suggestion(value, choices)));
  }
  return value;
}

std::optional<std::string> Section::date_text(const std::string& key) const {
  if (is_text(key)) return get<std::string>(key);
  if (!node(key).is_date() && !node(key).is_date_time()) return std::nullopt;
  std::ostringstream text;
  text << toml::node_view(node(key));
  return text.str();
}

std::vector<std::string> Section::words_with_paths(const std::string& key) const {
  std::vector<std::string> words = to_list(path_of(key), node(key), "a list of words", to_text);
  for (std::size_t w = 0; w < words.size(); ++w) {
    const std::filesystem::path path = tree_->folder / words[w];
    std::error_code ignored;
    if (!is_regular_file(path, ignored)) continue;
    words[w] = tree_->files.emplace_back(canonical(path.parent_path()) / path.filename()).string();
    node(key).as_array()->at(w).as_string()->get() = words[w];
  }
  return words;
}

Section Section::table(const std::string& key) const {
  if (!node(key).is_table()) throw mismatch(path_of(key), node(key), "a table");
  return {*tree_, *node(key).as_table(), path_of(key)};
}

Section Section::table_or_empty(const std::string& key) const {
  entries().insert(key, toml::table{});
  return table(key);
}

std::vector<Section> Section::tables(const std::string& key) const {
  toml::array* items = node(key).as_array();
  if (items == nullptr || !items->is_array_of_tables()) throw mismatch(path_of(key), node(key), "a list of tables");
  std::vector<Section> sections;
  for (toml::node& item : *items) {
    sections.emplace_back(*tree_, *item.as_table(), fmt::format("{}[{}]", path_of(key), sections.size()));
  }
  return sections;
}

}  // namespace sutgsf
