#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/lazy.hpp"
#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

struct CaseTree;

/// Typed access to one table of a case. Every error is a KeyError.
///
/// A value is a bool, an std::int64_t, a finite double, an std::string, the absolute std::filesystem::path of
/// a file, an std::vector of strings, or a Vector whose entries have no names: a list, a file or one number.
class Section {
 public:
  /// `table` is the toml::table, whose type stays out of headers.
  template <class Table>
  Section(CaseTree& tree, Table& table, std::string name) : tree_(&tree), table_(&table), name_(std::move(name)) {}

  /// Refuses any other key, and suggests the nearest. Call it first, so that a mistyped key is reported as such and not
  /// as a missing one.
  void allow(const std::vector<std::string>& keys) const;
  /// Returns the keys in the file's order.
  std::vector<std::string> keys() const;
  bool has(const std::string& key) const;
  bool is_text(const std::string& key) const;
  bool is_list(const std::string& key) const;
  bool is_table(const std::string& key) const;
  /// Returns the one of `keys` that is given, or nothing if none is. Giving two of them is an error.
  std::optional<std::string> one_of(const std::vector<std::string>& keys) const;

  template <class Value>
  Value get(const std::string& key) const;

  template <class Value>
  std::optional<Value> find(const std::string& key) const {
    return has(key) ? std::optional(get<Value>(key)) : std::nullopt;
  }

  /// Returns the key's value. If the key is absent, the fallback is first written into the case.
  template <class Value>
  Value get_or(const std::string& key, const Value& fallback) const {
    if (!has(key)) put(key, fallback);
    return get<Value>(key);
  }

  /// Returns the key's text, which must be one of `choices`. An absent key gets the first choice, unless it is
  /// `required`.
  std::string choice(const std::string& key, const std::vector<std::string>& choices, bool required = false) const;
  /// Returns the key's text, or a TOML date as text. Returns nothing for any other value.
  std::optional<std::string> date_text(const std::string& key) const;
  /// Reads a list of words. Each word that names a file in the case's folder is replaced with that file's absolute
  /// path.
  std::vector<std::string> words_with_paths(const std::string& key) const;
  /// Reads a list of files, and expands patterns with `*` to the files that match.
  std::vector<std::filesystem::path> files(const std::string& key) const;
  /// Records a file that the case reads although no key names it.
  void note_file(const std::filesystem::path& path) const;
  /// Reads one value or a list, whose items may be numbers or words. The result is empty if the key is absent.
  std::vector<std::variant<double, std::string>> mixed_list(const std::string& key) const;
  /// These two read numbers that are written in the case itself. The functions in arrays.hpp also read them from files.
  Vector numbers(const std::string& key) const;
  std::vector<Vector> rows_of_numbers(const std::string& key) const;
  /// Stores a checksum of the numbers that a file gave for the key, so that a checkpoint can tell when they change.
  void note_numbers(const std::string& key, const std::vector<Vector>& rows) const;
  void note_vector(const std::string& key, const Lazy<double>& values) const;

  /// Returns the table at the key, which must be present.
  Section table(const std::string& key) const;
  /// Returns the table at the key, after adding an empty one if it is absent.
  Section table_or_empty(const std::string& key) const;
  std::vector<Section> tables(const std::string& key) const;

  const std::string& name() const { return name_; }
  std::string path_of(const std::string& key) const { return name_.empty() ? key : name_ + "." + key; }
  /// Records a warning, which the command prints later with the file and the line.
  void warn(const std::string& key, std::string_view cause) const;
  KeyError error(const std::string& key, std::string_view cause) const { return {path_of(key), cause}; }

 private:
  template <class Value>
  void put(const std::string& key, const Value& value) const;
  auto& entries() const;
  auto& node(const std::string& key) const;

  CaseTree* tree_;
  void* table_;
  std::string name_;
};

// clang-format off
template <> bool Section::get(const std::string& key) const;
template <> std::int64_t Section::get(const std::string& key) const;
template <> double Section::get(const std::string& key) const;
template <> std::string Section::get(const std::string& key) const;
template <> std::filesystem::path Section::get(const std::string& key) const;
template <> std::vector<std::string> Section::get(const std::string& key) const;
template <> Vector Section::get(const std::string& key) const;
// clang-format on

}  // namespace sutgsf
