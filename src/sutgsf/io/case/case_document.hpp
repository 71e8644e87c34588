#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/io/case/section.hpp"

namespace sutgsf {

/// A case file's TOML. Reading it through a Section fills in defaults and makes paths absolute.
class CaseDocument {
 public:
  static constexpr std::size_t max_bytes = std::size_t{32} << 20U;
  static constexpr int max_depth = 32;

  /// Each override is KEY=VALUE with a dotted key. Throws InputError. If `snapshot` is given, the text is read from
  /// that file, while messages and relative paths still refer to `path`.
  explicit CaseDocument(std::filesystem::path path, std::span<const std::string> overrides = {},
                        const std::filesystem::path& snapshot = {});
  ~CaseDocument();
  CaseDocument(CaseDocument&&) noexcept;
  CaseDocument& operator=(CaseDocument&&) noexcept;

  const std::filesystem::path& path() const { return path_; }
  Section root();
  const CaseTree& tree() const { return *tree_; }
  /// Every file that the case names.
  const std::vector<std::filesystem::path>& files() const;

  /// Applies KEY=VALUE. VALUE is parsed as TOML, and taken as plain text if that fails.
  void set(const std::string& assignment);
  /// Returns the number at a key such as `prior.mixture[1].std`, or all numbers of the list there, each with its own
  /// key.
  std::vector<std::pair<std::string, double>> numbers_at(const std::string& key) const;
  /// Sets the number at a key that `numbers_at` has returned.
  void set_number(const std::string& key, double value);
  CaseDocument copy() const;
  void remove(const std::string& dotted_key);

  /// Returns the error with the file's name and the key's line put before its message.
  InputError locate(const KeyError& error) const;
  /// Returns the warnings from reading the case, without duplicates and each with its file and line.
  std::vector<std::string> warnings() const;
  /// Throws InputError with the reason where `--set` gave this key, or one within it.
  void refuse_override(const std::string& key, std::string_view reason) const;
  std::string to_toml() const;

 private:
  CaseDocument(std::filesystem::path path, const CaseTree& tree);

  std::filesystem::path path_;
  std::unique_ptr<CaseTree> tree_;
};

/// A TOML string that reads back as `text`.
std::string toml_string(std::string_view text);

}  // namespace sutgsf
