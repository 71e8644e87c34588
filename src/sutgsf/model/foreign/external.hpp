#pragma once

#include <functional>

#include "sutgsf/model/foreign/plugin_model.hpp"

namespace sutgsf {

struct ExternalSettings {
  std::vector<std::string> command;
  /// One long-lived process on standard input and output; otherwise a new one with two files for each request.
  bool piped = true;
  /// Seconds for one request.
  double timeout = 3600;
  /// Copied into the working folder.
  std::vector<std::filesystem::path> files;
  /// Where given, states go in restart files and not in text, one for each start of the program.
  std::function<void(const std::filesystem::path&, ConstSpan)> write_restart;
  std::function<void(const std::filesystem::path&, Span)> read_restart;
};

/// A program that answers requests in text, as docs/models.md describes. It starts at the first request.
ForeignModel make_external_model(ExternalSettings settings, Index states);

/// Reads one line of `values.rows()` numbers for each column. Throws RunError, which says what is wrong.
void parse_reply(std::string_view reply, View values);

}  // namespace sutgsf
