#include "support/problems.hpp"
#include "support/workspace.hpp"
#include "sutgsf/io/case/case.hpp"
#include "sutgsf/model/foreign/external.hpp"

namespace sutgsf::test {
namespace {

/// SUTGSF_FUZZ_ROUNDS=100000 gives a long run, best in the sanitizer build.
Index rounds() {
  const char* given = std::getenv("SUTGSF_FUZZ_ROUNDS");
  return given != nullptr ? std::atol(given) : 1200;
}

std::string mutate(std::string text, Random& random) {
  static const std::vector<std::string> pieces{
      ",",           ";", "\t", "\n",    "\r",  "\"", "'", "#",        ".",    "-",
      "e",           "0", "9",  "1e308", "nan", "[",  "]", "{",        "}",    "(",
      ")",           "=", " ",  "/",     ":",   "T",  "%", "\xFF\xFE", "\xC3", std::string(1, '\0'),
      "99999999999", "\\"};
  for (Index edits = between(1, 3, random); edits > 0 && !text.empty(); --edits) {
    const auto at = between(0, std::ssize(text) - 1, random);
    const std::string copied = text.substr(between(0, std::ssize(text) - 1, random), between(1, 12, random));
    const Index kind = between(0, 3, random);
    text.replace(at, between(0, 2, random),
                 kind == 0   ? ""
                 : kind == 1 ? copied
                             : pieces[between(0, std::ssize(pieces) - 1, random)]);
  }
  return text;
}

class Fuzz : public Workspace {
 protected:
  /// The first is case.toml.
  void read_variants_of(const std::vector<std::pair<std::string, std::string>>& files) {
    Random random = seeded(1);
    Index accepted = 0;
    for (Index round = 0; round < rounds(); ++round) {
      const Index target = round == 0 ? -1 : round % std::ssize(files);
      for (Index f = 0; f < std::ssize(files); ++f)
        write(files[f].first, f == target ? mutate(files[f].second, random) : files[f].second);
      try {
        const Case read = read_case(CaseDocument(folder / "case.toml"));
        EXPECT_TRUE(std::ranges::is_sorted(read.series->times));
        ++accepted;
      } catch (const InputError& error) {
        ASSERT_GT(round, 0) << error.what();
        EXPECT_THAT(error.what(), testing::StartsWith(folder.string()));
      } catch (const std::exception& error) {
        FAIL() << error.what() << " from\n" << read(files[target].first);
      }
    }
    EXPECT_GT(accepted, rounds() / 20);
  }
};

TEST_F(Fuzz, ACaseAndItsFilesAreReadOrRefusedAsBadInput) {
  const std::vector<std::pair<std::string, std::string>> files{
      {"case.toml", R"toml(estimate = {k = {mean = 1, std = 0.5, lower = 0}}
[model]
type = "equations"
dt = 0.5
inputs = "inputs.csv"
angles = {b = 360}
derivatives = {a = "-k * a + max(u, 0)**2", b = "a > 1 ? sin(t) : 0.5"}
coordinates = {type = "grid", shape = [2, 1]}
[prior]
time = 2020-01-01
mixture = [{weight = 0.5, mean = [1, 2], covariance = "matrix.csv"}, {weight = 0.5, std = 2}]
[observations]
file = "data.csv"
missing = [-9, "none"]
[observation_noise]
std_from = {a = "error"}
[forecast]
steps = 2
)toml"},
      {"data.csv", "Title\ndate;\"a\";b;error\n24.03.2020 10:30;1,5;none;0,1\n25.03.2020;-9;2e1;\n"},
      {"inputs.csv", "time,u\n2019-12-31T00:00:00.5+01:00,1\n2020-02-01,2\n"},
      {"matrix.csv", "# note\n2 0.5\n0.5 1\n"}};
  read_variants_of(files);
}

TEST_F(Fuzz, ListsOfObservationsAreReadOrRefusedAsBadInput) {
  read_variants_of(
      {{"case.toml", R"toml(model = {type = "lorenz96", size = 8}
prior = {mean = 2, variance = 1}
filter = {window = 1}
observations = [{file = "list.csv", layout = "list", reject = 4, accept_flags = [1]}, {file = "obs_seq.out"}]
)toml"},
       {"list.csv", "time,x,value,std,flag\n1601-01-02,0.5,2,1,1\n1601-01-02T12:00,7.5,-1,0.5,4\n1601-01-03,3,,1,1\n"},
       {"obs_seq.out",
        "obs_sequence\nobs_type_definitions\n 1\n 1 RAW_STATE_VARIABLE\n num_copies: 1 num_qc: 1\n"
        " num_obs: 2 max_num_obs: 2\nobservations\nQC\n first: 1 last: 2\n"
        " OBS 1\n 1.5\n 0\n -1 2 -1\nobdef\nloc1d\n 0.25\nkind\n 1\n 0 1\n 1.0\n"
        " OBS 2\n 2.5\n 0\n 1 -1 -1\nobdef\nloc1d\n 0.9\nkind\n 1\n 0 2\n 1.0\n"}});
}

TEST_F(Fuzz, AProgramsReplyFillsEveryValueOrIsRefused) {
  Random random = seeded(2);
  for (Index round = 0; round < rounds(); ++round) {
    Matrix values = matrix({{-77, -77}, {-77, -77}, {-77, -77}});
    const std::string reply = mutate("1 2.5e0 +3\n4.0D+00,nan -inf\r\n", random);
    if (message_of<RunError>([&] { parse_reply(reply, values); }).empty()) {
      EXPECT_THAT(entries(values), testing::Not(testing::Contains(-77))) << reply;
    }
  }
}

}  // namespace
}  // namespace sutgsf::test
