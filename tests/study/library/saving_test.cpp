#include "support/problems.hpp"
#include "support/workspace.hpp"

namespace sutgsf::test {
namespace {

using SavedFilter = Workspace;

TEST_F(SavedFilter, GoesOnWithTheSameBits) {
  LorenzTwin twin(12, 8, 2, 1);
  twin.problem.coordinates = ring(12);
  for (const Options& options :
       {Options{.components = 3, .adaptive_inflation = true, .passes = 2, .smoother_lag = Options::whole_series},
        Options{.localization = 3, .smoother_lag = 2, .solver = TruncationSolver::bands, .model_runs = 9},
        Options{.components = 3, .reduction = Reduction::modes}, Options{.method = Method::published}}) {
    Filter unbroken(twin.problem, options);
    Filter restored(twin.problem, options);
    restored.assimilate(99, twin.values[0]);
    for (std::size_t k = 0; k < twin.times.size(); ++k) {
      if (k == 5) unbroken.save(folder / "saved");
      if (k == 5) restored.restore(folder / "saved");
      const Vector wanted = unbroken.assimilate(twin.times[k], twin.values[k]).mean;
      if (k < 5) continue;
      EXPECT_EQ(restored.assimilate(twin.times[k], twin.values[k]).mean, wanted);
    }
    EXPECT_EQ(restored.log_likelihood(), unbroken.log_likelihood());
    if (!options.smoother_lag) continue;
    EXPECT_EQ(restored.smoothed()[0].mean, unbroken.smoothed()[0].mean);
  }
}

TEST_F(SavedFilter, RefusesAnotherFiltersFileOrADamagedOneAndStaysAsItWas) {
  Filter(walk(0, 1, 1), {.inflation = 0.1}).save(folder / "inflated");
  Filter(walk(0, 1, 2)).save(folder / "noisier");
  Filter filter(walk(0, 1, 1));
  filter.save(folder / "own");
  write("cut", read("own").substr(0, 200));
  filter.assimilate(3, Vector{2});
  for (const auto& [name, cause] : {std::pair("inflated", "inflation was 0.1, and is 0"),
                                    {"noisier", "observation noise"},
                                    {"cut", "checksum is wrong"},
                                    {"absent", "absent cannot be restored"}}) {
    const std::string path = folder / name;
    EXPECT_THAT([&] { filter.restore(path); }, testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
  }
  EXPECT_EQ(filter.time(), 3);
  EXPECT_NEAR(filter.assimilate(3, {}).mean[0], 1, 1e-14);
  EXPECT_THROW(filter.save(folder / "absent/own"), RunError);
}

TEST_F(SavedFilter, OfAnEarlierReleaseStillOpens) {
  Filter filter(walk(0, 1, 1), {.smoother_lag = Options::whole_series});
  filter.restore(SUTGSF_SOURCE "/tests/stored/format-2/filter.bin");  // after the value 2 at the times 0 and 1
  EXPECT_NEAR(filter.assimilate(2, Vector{2}).mean[0], 1.5, 1e-14);
  EXPECT_NEAR(filter.smoothed().at(0).std[0], 0.5, 1e-14);
}

}  // namespace
}  // namespace sutgsf::test
