#include "sutgsf/io/case/case.hpp"

#include "support/problems.hpp"
#include "support/workspace.hpp"

namespace sutgsf::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr const char* base = R"([model]
type = "linear"
matrix = [[1, 0], [0, 1]]
dt = 1
[prior]
mean = 0
variance = 1
[observations]
file = "data.csv"
[observation_noise]
variance = 2
)";

class CaseFile : public Workspace {
 protected:
  Case load(const std::vector<std::string>& overrides = {}, const std::string& text = base) {
    write("data.csv", "time,x2\n0,1\n2,3\n");
    return read_case(CaseDocument(write("case.toml", text), overrides));
  }
  std::string refusal(const std::vector<std::string>& overrides, const std::string& text = base) {
    return message_of<InputError>([&] { load(overrides, text); });
  }
};

TEST_F(CaseFile, NamesTheFileTheLineAndTheNearestKey) {
  EXPECT_THAT(refusal({}, base + std::string("[filter]\ncomponets = 3\n")),
              HasSubstr("case.toml:13: filter.componets: unknown key; did you mean 'components'?"));
  EXPECT_THAT(refusal({}, base + std::string("[filtre]\n")), HasSubstr("did you mean 'filter'"));
  EXPECT_THAT(refusal({}, base + std::string("x = = 1\n")), HasSubstr("case.toml:12: 'x = = 1' is not valid TOML"));
  EXPECT_THAT(refusal({}, base + std::string("[process_noise]\nstd = -1\n")),
              HasSubstr("case.toml:13: process_noise.std: -1"));
}

TEST_F(CaseFile, RefusesEachKindOfBadValue) {
  for (const auto& [change, cause] : std::vector<std::pair<std::string, std::string>>{
           {"prior.mean=[1,2,3]", "prior.mean: has 3 entries"},
           {"prior.mean=nan", "expected a finite number"},
           {"prior.std=1", "cannot be given together with variance"},
           {"prior.time=1", "after the first observation"},
           {"prior.time=-0.5", "data.csv:2: time 0 is off the model's grid"},
           {"prior={variance=1}", "prior.mean: is missing"},
           {"prior={ensemble=[[1,2]]}", "at least two members"},
           {"process_noise.covariance=[[1,0.5],[0.4,1]]", "not symmetric"},
           {"process_noise.covariance=[[1,2],[2,1]]", "not positive"},
           {"process_noise.covariance=[[0,1e-20],[1e-20,1]]", "not positive"},
           {"process_noise={variance=1,interval=2}", "discrete model"},
           {"process_noise.mixture=[{weight=0.5,std=1},{weight=0.6,std=2}]", "sum to 1.1"},
           {"process_noise.mixture=[{weight=0.5,std=1},{weight=0.5,variance=-2}]", "mixture[1].variance: -2"},
           {"observations.file=absent.csv", "absent.csv: cannot be read"},
           {"observations.matrix=[[1,2,3]]", "row 1 has 3 entries"},
           {"model.states=['a','b']", "'x2' is not"},
           {"model.states=['a','A']", "'A' is taken"},
           {"model.type=lorentz96", "did you mean 'lorenz96'"},
           {"model={type='lorenz96',size=1e12}", "filter.rank"},
           {"filter.rank=3", "from 1 to the number of states"},
           {"filter.components=2.5", "a whole number"},
           {"filter.inflation=large", "adaptive"},
           {"filter.localization.half_width=2", "model.coordinates: is missing"},
           {"twin.cycles=5", "observations.file"},
           {"components", "KEY=VALUE"}}) {
    EXPECT_THAT(refusal({change}), HasSubstr(cause)) << change;
  }
  EXPECT_THAT(refusal({"model={type='lorenz96',size=1e12}", "filter.rank=10"}),
              AllOf(HasSubstr("model.size"), HasSubstr("memory")));
}

TEST_F(CaseFile, JudgesACovarianceByItsCorrelations) {
  const auto three = [&](const std::string& covariance) {
    return refusal({"model={type='lorenz63'}", "prior={mean=0,covariance=" + covariance + "}"});
  };
  EXPECT_EQ(three("[[1e12,1,0],[1.00000000000001,1e-12,0],[0,0,0]]"), "");
  EXPECT_THAT(three("[[1e12,9e5,0.9],[9e5,1,-9e-7],[0.9,-9e-7,1e-12]]"), HasSubstr("eigenvalue -0.8"));
}

TEST_F(CaseFile, RefusesDeepNestingAtOnce) {
  std::string dotted;
  for (int part = 0; part < 200'000; ++part) dotted += "\"a,\".";
  EXPECT_THAT(refusal({}, dotted + "a = 1\n"), HasSubstr("nested deeper"));
  EXPECT_THAT(refusal({}, "a = " + std::string(200'000, '[')), HasSubstr("nested deeper"));
}

TEST_F(CaseFile, FillsInDefaultsAndReadsThemBackUnchanged) {
  write("more/mean.csv", "4\n5\n");
  const std::string filled = load({"prior.mean=more/mean.csv", "model.states=['a \"b\"', 'X2']"}).document.to_toml();
  EXPECT_THAT(filled, AllOf(HasSubstr("seed = 1\n"), HasSubstr("complement = 0.8\n"), HasSubstr("max_rank = 2\n"),
                            HasSubstr(folder.string())));
  const Case again = read_case(CaseDocument(write("elsewhere/case.toml", filled)));
  EXPECT_EQ(again.system.prior.terms[0].mean.held(), (Vector{4, 5}));
  EXPECT_EQ(again.document.to_toml(), filled);
}

TEST_F(CaseFile, ReadsEachKindOfCoordinates) {
  write("places.csv", "lon,lat\n200,10\n20,-30\n");
  const auto read_space = [&](const std::string& table) {
    return load({"filter.localization.half_width=1", "model.coordinates=" + table}).system;
  };
  EXPECT_EQ(read_space("{type='ring'}").coordinates.periods, Vector{2});
  EXPECT_EQ(read_space("{type='grid',shape=[2,1],spacing=[3,1]}").network->positions.held(), (Vector{3, 0}));
  EXPECT_EQ(read_space("{type='points',positions=[[1,2,3],[4,5,6]],periods=9}").coordinates.periods, (Vector{9, 9, 9}));
  EXPECT_EQ(read_space("{type='sphere',positions='places.csv'}").coordinates.states.held(), (Vector{10, 200, -30, 20}));
  EXPECT_THAT(message_of<InputError>([&] { read_space("{type='sphere',positions=[[200,10],[0,0]]}"); }),
              HasSubstr("a latitude"));
}

}  // namespace
}  // namespace sutgsf::test
