#include "sutgsf/base/child_process.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/files/text_writer.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/commands/templates.hpp"

namespace sutgsf {
namespace {

/// A plugin's case works only once its library is built.
void try_make(const std::filesystem::path& folder) {
  std::string trouble;
  try {
    ChildProcess make;
    make.start({"make", "-C", absolute(folder).string()}, false);
    if (make.wait(std::chrono::steady_clock::now() + std::chrono::minutes(2)) != 0) trouble = make.last_words() + "\n";
  } catch (const RunError& error) {
    trouble = error.what() + std::string("\n");
  }
  say(trouble.empty()
          ? "Built the plugin with make. Run make again after each change.\n"
          : fmt::format("The plugin is not built yet:\n{}Load or install a compiler, and run make in that folder.\n",
                        trouble));
}

}  // namespace

std::vector<std::string> init_kinds() {
  std::vector<std::string> kinds;
  for (const TemplateFile& file : template_files()) {
    if (kinds.empty() || kinds.back() != file.kind) kinds.emplace_back(file.kind);
  }
  return kinds;
}

void init(const std::string& kind, const std::filesystem::path& folder, Team& team) {
  team.from_leader([&] {
    std::vector<TemplateFile> files;
    std::ranges::copy_if(template_files(), std::back_inserter(files),
                         [&](const TemplateFile& file) { return file.kind == kind; });
    if (files.empty())
      throw InputError(fmt::format("init: {} is not a kind{}", quote(kind), suggestion(kind, init_kinds())));
    std::error_code error;
    for (const TemplateFile& file : files) {
      if (exists(symlink_status(folder / file.name, error))) {
        throw InputError(fmt::format("{} is there already, and init replaces nothing", (folder / file.name).string()));
      }
    }
    create_directories(folder, error);
    if (error) throw InputError(fmt::format("{}: cannot be made: {}", folder.string(), error.message()));
    for (const TemplateFile& file : files) {
      create_directories((folder / file.name).parent_path());
      write_whole_file(folder / file.name, file.text);
      say(fmt::format("Wrote {}\n", (folder / file.name).string()));
    }
    const auto has = [&](std::string_view name) { return std::ranges::count(files, name, &TemplateFile::name) > 0; };
    if (has("Makefile")) try_make(folder);
    say(has("case.toml") ? "Next, in that folder: sutgsf run case.toml\n"
                         : "Next, in that folder: cmake -B build && cmake --build build\n");
  });
}

}  // namespace sutgsf
