#pragma once

#include <functional>

#include "sutgsf/model/foreign/plugin_model.hpp"

namespace sutgsf {

struct ExternalSettings {
  std::vector<std::string> command;
  /// If true, one long-lived process answers on standard input and output. Otherwise each request starts a new process,
  /// with an input file and an output file.
  bool piped = true;
  /// The time limit for one request, in seconds.
  double timeout = 3600;
  /// Files to copy into the program's working folder.
  std::vector<std::filesystem::path> files;
  /// If these are set, states are exchanged in restart files instead of text, and each start of the program gets one
  /// state.
  std::function<void(const std::filesystem::path&, ConstSpan)> write_restart;
  std::function<void(const std::filesystem::path&, Span)> read_restart;
};

/// A program that answers requests in text, as docs/models.md describes. It starts at the first request.
ForeignModel make_external_model(ExternalSettings settings, Index states);

/// Reads one line of `values.rows()` numbers for each column. Throws RunError, which says what is wrong.
void parse_reply(std::string_view reply, View values);

}  // namespace sutgsf
