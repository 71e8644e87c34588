#include "support/workspace.hpp"

#include <fmt/format.h>
#include <netcdf.h>
#include <sys/wait.h>

#include <cstdlib>
#include <fstream>
#include <nlohmann/json.hpp>

namespace sutgsf::test {

Workspace::Workspace() {
  std::string pattern = std::filesystem::temp_directory_path() / "sutgsf test XXXXXX";
  folder = std::filesystem::canonical(mkdtemp(pattern.data()));
}

Workspace::~Workspace() { std::filesystem::remove_all(folder); }

std::filesystem::path Workspace::write(const std::string& name, const std::string& text) const {
  std::filesystem::create_directories((folder / name).parent_path());
  std::ofstream(folder / name, std::ios::binary) << text;
  return folder / name;
}

std::string Workspace::read(const std::filesystem::path& name) const {
  std::ifstream file(folder / name, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

Exit Workspace::shell(const std::string& command) const {
  const int status =
      std::system(fmt::format("cd '{}' && ( {} ) >.out 2>.err </dev/null", folder.string(), command).c_str());
  return {WEXITSTATUS(status), read(".out"), read(".err")};
}

Exit Workspace::sutgsf(const std::string& arguments, int ranks) const {
  const std::string launcher = ranks > 1 ? fmt::format("'{}' -n {} ", SUTGSF_MPIEXEC, ranks) : "";
  return shell(fmt::format("{}'{}' {}", launcher, SUTGSF_PROGRAM, arguments));
}

Exit Workspace::run(const std::string& case_text, const std::string& output, int ranks) const {
  write("case.toml", case_text);
  Exit exit = sutgsf("run case.toml --overwrite -o " + output, ranks);
  EXPECT_EQ(exit.code, 0) << exit.err;
  return exit;
}

Vector Workspace::variable(const std::string& name, const std::string& output) const {
  const auto check = [&](int status) {
    if (status != NC_NOERR) throw std::runtime_error(name + ": " + nc_strerror(status));
  };
  int file = 0;
  int id = 0;
  int count = 0;
  std::array<int, 8> dimensions{};
  check(nc_open((folder / output / "estimates.nc").c_str(), NC_NOWRITE, &file));
  check(nc_inq_varid(file, name.c_str(), &id));
  check(nc_inq_var(file, id, nullptr, nullptr, &count, dimensions.data(), nullptr));
  std::size_t size = 1;
  for (const int dimension : std::span(dimensions).first(count)) {
    std::size_t length = 0;
    check(nc_inq_dimlen(file, dimension, &length));
    size *= length;
  }
  Vector values(size);
  check(nc_get_var_double(file, id, values.data()));
  nc_close(file);
  return values;
}

double Workspace::summary(const std::string& pointer, const std::string& output) const {
  return nlohmann::json::parse(read(output + "/summary.json")).at(nlohmann::json::json_pointer(pointer));
}

std::string example(const std::string& name) { return fmt::format("'{}/apps/examples/{}'", SUTGSF_SOURCE, name); }

}  // namespace sutgsf::test
