#pragma once

#include <cstdint>
#include <span>

#include "sutgsf/base/packet.hpp"
#include "sutgsf/io/case/case_document.hpp"

namespace sutgsf {

/// One key of a case, with its value in a canonical form, so that values with the same meaning compare equal.
struct CaseEntry {
  std::string key;
  std::string value;
  /// Whether the user gave the key, rather than it taking its default.
  bool given = true;

  void transfer(Packet& packet) { packet(key, value); }
};

using Fingerprint = std::vector<CaseEntry>;

enum class Files : std::uint8_t {
  by_path,
  /// Files are identified by their content, so that a case may be moved. The case must already have been read.
  by_content,
  /// Like `by_content`, but the files of observations and inputs may grow, and the caller must check them.
  may_grow,
};

Fingerprint fingerprint(const CaseDocument& document, Files files);

/// A resumed run keeps the defaults that it was started with. Where a default has changed since `before`, this puts the
/// earlier one into `now`. Returns those changes as KEY=VALUE.
std::vector<std::string> keep_earlier_defaults(const Fingerprint& before, Fingerprint& now);

/// Throws InputError for the first key that differs, unless it is one of `free` or within one of them. A default that
/// `before` lacks is not a difference, since a later release has added it. `origin` says where `before` is from.
void require_unchanged(const CaseDocument& document, const Fingerprint& before, const Fingerprint& now,
                       std::span<const std::string_view> free, const std::string& origin);

/// The advice at the end of every message that refuses to resume.
inline constexpr std::string_view resume_remedy = "choose another folder with -o, or start again with --overwrite";

}  // namespace sutgsf
