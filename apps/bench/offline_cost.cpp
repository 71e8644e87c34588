#include "offline_cost.hpp"

#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "sutgsf/base/child_process.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/random.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"
#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/sweep/supervise.hpp"

namespace sutgsf::bench {
namespace {

namespace fs = std::filesystem;

constexpr Index members = 32;
constexpr Index rows = 500;

/// Cells of a tenth of a degree, of which a fifth are land.
Field ocean(Index levels, Index length, Index columns) {
  Field field{"theta", {{{"depth", levels}, {"lat", length}, {"lon", columns}}, {}, "K"}};
  for (Index d = 0; d < 3; ++d) {
    Grid::Variable& axis = field.grid.variables.emplace_back(field.grid.indices(d));
    axis.name = field.grid.dimensions[d].name;
    for (double& value : axis.values)
      value = d == 0 ? 50 * value : 0.1 * value - (d == 1 ? 0.05 * static_cast<double>(length) : 0);
  }
  for (Index cell = 0; cell < field.grid.cells(); ++cell) {
    if (cell / columns % length >= length / 5) field.cells.add({cell, 1});
  }
  return field;
}

/// A few waves, and then some noise so that the members span all their directions everywhere.
void write_members(const fs::path& folder, const Field& field) {
  const Vector lat = field.grid.in_each_cell(field.grid.variables[1]).held();
  const Vector lon = field.grid.in_each_cell(field.grid.variables[2]).held();
  Vector state(field.size());
  for (Index member = 0; member < members; ++member) {
    Random random(1, Stream::ensemble, {member});
    for (double& value : state) value = 285 + 0.1 * random.normal();
    for (int wave = 0; wave < 3; ++wave) {
      const std::array shape{2 * random.normal(), 2 * random.normal(), 7 * random.uniform()};
      for (Index k = 0; k < field.size(); ++k)
        state[k] += 0.5 * std::sin(shape[0] * lat[field.cells[k]] + shape[1] * lon[field.cells[k]] + shape[2]);
    }
    write_state(folder / fmt::format("member-{}.nc", member), {}, {{field}}, state);
  }
}

void write_list(const fs::path& path, const Field& field, Index count) {
  Random random(1, Stream::errors);
  CsvWriter table(path);
  for (const char* name : {"depth", "lat", "lon", "value", "std"}) table.text(name);
  table.end_row();
  for (Index j = 0; j < count; ++j) {
    for (const Grid::Variable& axis : field.grid.variables)
      table.number(std::lerp(axis.values[axis.name == "lat" ? axis.values.size() / 5 : 0], axis.values.back(),
                             random.uniform()));
    table.numbers(std::array{285 + 0.8 * random.normal(), 0.5});
    table.end_row();
  }
  table.close();
}

double time_analysis(const char* title, const Field& field, const char* localization) {
  const ChildProcess scratch;
  const fs::path& folder = scratch.folder();
  write_members(folder, field);
  write_list(folder / "list.csv", field, field.size() / 10);
  write_whole_file(folder / "case.toml",
                   fmt::format("state.fields = ['theta']\nprior.members = 'member-*.nc'\nobservations.file = "
                               "'list.csv'\nfilter.localization = {{{}}}\n",
                               localization));
  const Supervised verdict =
      supervise({SUTGSF_PROGRAM, "analyze", folder / "case.toml", "-o", folder / "out"}, false, {});
  if (verdict.stopped || !verdict.failure.empty()) throw RunError(verdict.stopped ? "stopped" : verdict.failure);
  const nlohmann::json summary = nlohmann::json::parse(std::ifstream(folder / "out/summary.json"));
  std::string line = fmt::format("  {:<26}{:>9}{:>9}", title, field.size(), summary["sources"][0]["used"].get<Index>());
  for (const char* phase : {"observations", "read", "analyse", "write", "total"})
    line += fmt::format("{:9.2f}", summary["seconds"][phase].get<double>());
  say(fmt::format("{}{:>10}\n", line, format_bytes(summary["peak_bytes"])));
  return summary["seconds"]["total"];
}

}  // namespace

void measure_offline(bool quick) {
  const Index length = quick ? rows / 50 : rows;
  fmt::print("\n{:<28}{:>9}{:>9}{:>9}{:>9}{:>9}{:>9}{:>9}{:>10}\n", fmt::format("analyze, {} members", members),
             "cells", "listed", "list, s", "read", "analyse", "write", "total", "memory");
  const double small = time_analysis("One level", ocean(1, length, length / 2), "half_width = 0.5");
  const double large = time_analysis("Ten times the area", ocean(1, length, 5 * length), "half_width = 0.5");
  time_analysis("20 levels, by columns", ocean(20, length / 2, length / 2), "half_width = 0.25");
  time_analysis("20 levels, tapered in depth", ocean(20, length / 2, length / 2),
                "half_width = 0.25, vertical_half_width = 100");
  fmt::print("  Ten times the area takes {:.1f} times as long.\n", large / small);
}

}  // namespace sutgsf::bench
