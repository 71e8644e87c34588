#pragma once

#include <filesystem>
#include <string>

#include "support/plain.hpp"

namespace sutgsf::test {

struct Exit {
  int code = 0;
  std::string out, err;
};

/// A scratch folder, in which the built program runs as a user would run it.
class Workspace : public testing::Test {
 protected:
  Workspace();
  ~Workspace() override;

  std::filesystem::path write(const std::string& name, const std::string& text) const;
  std::string read(const std::filesystem::path& name) const;
  /// A shell command, in the folder.
  Exit shell(const std::string& command) const;
  /// `arguments` pass through a shell. With more than one rank, under mpirun.
  Exit sutgsf(const std::string& arguments, int ranks = 1) const;
  /// Writes case.toml and runs it into `output`, which must succeed.
  Exit run(const std::string& case_text, const std::string& output = "out", int ranks = 1) const;

  /// All of a variable in estimates.nc, flattened.
  Vector variable(const std::string& name, const std::string& output = "out") const;
  /// A number in summary.json, such as "/scores/rmse".
  double summary(const std::string& pointer, const std::string& output = "out") const;

  std::filesystem::path folder;
};

/// A path under apps/examples, quoted for a shell.
std::string example(const std::string& name);

}  // namespace sutgsf::test
