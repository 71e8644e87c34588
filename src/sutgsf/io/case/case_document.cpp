#include "sutgsf/io/case/case_document.hpp"

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tree.hpp"
#include "sutgsf/io/text/line_reader.hpp"

namespace sutgsf {
namespace {

constexpr std::string_view override_source = "--set";

/// Returns the position after the string or comment that starts at `at`.
std::size_t skip_quoted(std::string_view text, std::size_t at) {
  const char opener = text[at];
  const std::string triple(3, opener);
  const std::string closer = opener == '#' ? "\n" : text.substr(at).starts_with(triple) ? triple : triple.substr(2);
  for (at += closer.size(); at < text.size() && !text.substr(at).starts_with(closer); ++at) {
    if (opener == '"' && text[at] == '\\') ++at;
  }
  while (closer.size() == 3 && at + 3 < text.size() && text[at + 3] == opener) ++at;
  return opener == '#' ? at : at + closer.size();
}

/// Limits the nesting, because toml++ recurses once for each part of a dotted key and has no limit of its own.
void check_depth(std::string_view text, const std::filesystem::path& path) {
  int dots = 0;
  int brackets = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    if (letter == '"' || letter == '\'' || letter == '#') {
      at = skip_quoted(text, at);
      continue;
    }
    dots = letter == '.' ? dots + 1 : letter == ',' || letter == '=' || letter == '\n' ? 0 : dots;
    brackets += letter == '[' || letter == '{' ? 1 : letter == ']' || letter == '}' ? -1 : 0;
    if (std::max(dots, brackets) > CaseDocument::max_depth) {
      throw error_at(path, 1 + std::ranges::count(text.substr(0, at), '\n'),
                     fmt::format("keys or lists are nested deeper than the limit of {}", CaseDocument::max_depth));
    }
    ++at;
  }
}

std::string read_text(const std::filesystem::path& path) {
  LineReader reader(path);
  std::string text;
  for (std::string line; reader.next(line); text += line + '\n') {
    if (text.size() + line.size() > CaseDocument::max_bytes) {
      throw error_at(path, reader.line_number(),
                     fmt::format("the case is larger than the limit of {} MiB; put large matrices in CSV files",
                                 CaseDocument::max_bytes >> 20U));
    }
  }
  return text;
}

std::string_view line_of(std::string_view text, Index number) {
  for (; number > 1 && text.find('\n') != std::string_view::npos; --number) text.remove_prefix(text.find('\n') + 1);
  return trim(text.substr(0, text.find('\n')));
}

void merge(toml::table& into, toml::table& from) {
  for (auto&& [key, node] : from) {
    toml::table* existing = into[key].as_table();
    if (existing != nullptr && node.is_table() && !node.as_table()->is_inline()) {
      merge(*existing, *node.as_table());
    } else {
      node.visit([&into, &name = key](auto& value) { into.insert_or_assign(name, std::move(value)); });
    }
  }
}

std::string toml_key(const std::string& key) {
  const auto bare = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_' || letter == '-'; };
  return !key.empty() && std::ranges::all_of(key, bare) ? key : toml_string(key);
}

}  // namespace

std::string inline_value(const toml::node& node) {
  std::string items;
  const auto add = [&](const std::string& item) { items += items.empty() ? item : ", " + item; };
  if (const toml::table* table = node.as_table()) {
    for (const std::string& key : keys_in_file_order(*table)) add(toml_key(key) + " = " + inline_value(table->at(key)));
    return "{" + items + "}";
  }
  if (const toml::array* array = node.as_array()) {
    for (const toml::node& item : *array) add(inline_value(item));
    return "[" + items + "]";
  }
  if (node.is_string()) return toml_string(node.as_string()->get());
  if (node.is_floating_point()) {
    const std::string shortest = fmt::format("{}", node.as_floating_point()->get());
    return shortest.find_first_of(".en") == std::string::npos ? shortest + ".0" : shortest;
  }
  std::ostringstream text;
  text << toml::node_view(node);
  return text.str();
}

std::vector<std::string> keys_in_file_order(const toml::table& table) {
  std::vector<const toml::key*> keys;
  for (const auto& [key, node] : table) keys.push_back(&key);
  std::ranges::stable_sort(keys, {}, [](const toml::key* key) {
    const toml::source_region& source = key->source();
    return std::tuple(!source.path || *source.path == override_source, source.begin.line, source.begin.column);
  });
  std::vector<std::string> names;
  names.reserve(keys.size());
  for (const toml::key* key : keys) names.emplace_back(key->str());
  return names;
}

CaseDocument::CaseDocument(std::filesystem::path path, std::span<const std::string> overrides,
                           const std::filesystem::path& snapshot)
    : path_(std::move(path)), tree_(std::make_unique<CaseTree>()) {
  const std::string text = read_text(snapshot.empty() ? path_ : snapshot);
  check_depth(text, path_);
  try {
    tree_->root = toml::parse(text, path_.string());
  } catch (const toml::parse_error& error) {
    const Index line = error.source().begin.line;
    throw error_at(path_, line,
                   fmt::format("{} is not valid TOML: {}", quote(line_of(text, line)), error.description()));
  }
  tree_->folder = absolute(path_).parent_path();
  for (const std::string& assignment : overrides) set(assignment);
}

CaseDocument::~CaseDocument() = default;
CaseDocument::CaseDocument(CaseDocument&&) noexcept = default;
CaseDocument& CaseDocument::operator=(CaseDocument&&) noexcept = default;

Section CaseDocument::root() { return {*tree_, tree_->root, ""}; }

const std::vector<std::filesystem::path>& CaseDocument::files() const { return tree_->files; }

void CaseDocument::set(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals != std::string::npos && assignment.find('\n') == std::string::npos) {
    const std::string as_text = assignment.substr(0, equals + 1) + toml_string(assignment.substr(equals + 1));
    for (const std::string& candidate : {assignment, as_text}) {
      check_depth(candidate, override_source);
      try {
        toml::table change = toml::parse(candidate, override_source);
        if (change.empty()) break;
        merge(tree_->root, change);
        return;
      } catch (const toml::parse_error&) {
        continue;
      }
    }
  }
  throw InputError(fmt::format("--set {}: write it as KEY=VALUE, such as filter.components=5", quote(assignment)));
}

CaseDocument::CaseDocument(std::filesystem::path path, const CaseTree& tree)
    : path_(std::move(path)), tree_(std::make_unique<CaseTree>(tree)) {}

CaseDocument CaseDocument::copy() const { return {path_, *tree_}; }

std::vector<std::pair<std::string, double>> CaseDocument::numbers_at(const std::string& key) const {
  const auto node = tree_->root.at_path(key);
  if (node.is_number()) return {{key, node.value_or(0.0)}};
  std::vector<std::pair<std::string, double>> numbers;
  for (std::size_t i = 0; node.is_array() && i < node.as_array()->size(); ++i) {
    for (auto& number : numbers_at(fmt::format("{}[{}]", key, i))) numbers.push_back(std::move(number));
  }
  return numbers;
}

void CaseDocument::set_number(const std::string& key, double value) {
  const std::size_t last = key.find_last_of(".[");
  const auto parent = tree_->root.at_path(key.substr(0, last));
  if (toml::array* list = parent.as_array()) {
    list->replace(list->cbegin() + std::stol(key.substr(last + 1)), value);
  } else {
    parent.as_table()->insert_or_assign(key.substr(last + 1), value);
  }
}

void CaseDocument::remove(const std::string& dotted_key) {
  const std::size_t dot = dotted_key.rfind('.');
  toml::table* parent =
      dot == std::string::npos ? &tree_->root : tree_->root.at_path(dotted_key.substr(0, dot)).as_table();
  if (parent != nullptr) parent->erase(dotted_key.substr(dot + 1));
}

InputError CaseDocument::locate(const KeyError& error) const {
  // A key that is absent, or has its default, is reported at the nearest enclosing table that the user wrote.
  for (std::string key = error.key(); !key.empty(); key.resize(std::min(key.find_last_of(".["), key.size() - 1))) {
    const toml::node* node = tree_->root.at_path(key).node();
    if (node == nullptr || !node->source().path) continue;
    if (*node->source().path == override_source) return InputError{fmt::format("--set {}", error.what())};
    return error_at(path_, node->source().begin.line, error.what());
  }
  return InputError{fmt::format("{}: {}", path_.string(), error.what())};
}

std::vector<std::string> CaseDocument::warnings() const {
  std::vector<std::string> lines;
  for (const KeyError& warning : tree_->warnings) {
    std::string line = locate(warning).what();
    if (std::ranges::count(lines, line) == 0) lines.push_back(std::move(line));
  }
  return lines;
}

void CaseDocument::refuse_override(const std::string& key, std::string_view reason) const {
  const toml::node* node = tree_->root.at_path(key).node();
  if (node == nullptr) return;
  if (const toml::table* table = node->as_table()) {
    for (const auto& [name, value] : *table) refuse_override(fmt::format("{}.{}", key, name.str()), reason);
  } else if (node->source().path && *node->source().path == override_source) {
    throw locate(KeyError(key, fmt::format("would have no effect, since {}", reason)));
  }
}

std::string CaseDocument::to_toml() const {
  std::string values;
  std::string tables;
  for (const std::string& name : keys_in_file_order(tree_->root)) {
    const toml::table* table = tree_->root[name].as_table();
    if (table == nullptr) {
      values += fmt::format("{} = {}\n", toml_key(name), inline_value(tree_->root.at(name)));
    } else {
      tables += fmt::format("\n[{}]\n", toml_key(name));
      for (const std::string& key : keys_in_file_order(*table)) {
        tables += fmt::format("{} = {}\n", toml_key(key), inline_value(table->at(key)));
      }
    }
  }
  return values + tables;
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += code < 0x20 || code == 0x7F ? fmt::format("\\u{:04x}", code) : std::string(1, letter);
  }
  return quoted + '"';
}

}  // namespace sutgsf
