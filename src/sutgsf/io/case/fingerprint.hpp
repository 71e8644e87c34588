#pragma once

#include <cstdint>
#include <span>

#include "sutgsf/base/packet.hpp"
#include "sutgsf/io/case/case_document.hpp"

namespace sutgsf {

/// One key of a case, with its value in a form that is equal where the meaning is.
struct CaseEntry {
  std::string key;
  std::string value;
  /// By the user, and not filled in.
  bool given = true;

  void transfer(Packet& packet) { packet(key, value); }
};

using Fingerprint = std::vector<CaseEntry>;

enum class Files : std::uint8_t {
  by_path,
  /// So that a case may move. It must have been read.
  by_content,
  /// The same, but observations and inputs are left to the caller.
  may_grow,
};

Fingerprint fingerprint(const CaseDocument& document, Files files);

/// A run keeps the defaults that it was started with. Puts those of `before` in place of today's, and returns them as
/// KEY=VALUE.
std::vector<std::string> keep_earlier_defaults(const Fingerprint& before, Fingerprint& now);

/// Throws InputError, naming the first key that differs and is not one of `free`, or within one. A default that
/// `before` lacks is no difference: a later release has added it. `origin` says where `before` is from.
void require_unchanged(const CaseDocument& document, const Fingerprint& before, const Fingerprint& now,
                       std::span<const std::string_view> free, const std::string& origin);

/// Ends every refusal to resume.
inline constexpr std::string_view resume_remedy = "choose another folder with -o, or start again with --overwrite";

}  // namespace sutgsf
