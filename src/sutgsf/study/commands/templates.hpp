#pragma once

#include <span>
#include <string_view>

namespace sutgsf {

struct TemplateFile {
  std::string_view kind;
  std::string_view name;
  std::string_view text;
};

/// The examples that `init` writes, built into the program by cmake/Templates.cmake.
std::span<const TemplateFile> template_files();

}  // namespace sutgsf
