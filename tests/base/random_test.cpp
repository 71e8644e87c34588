#include "support/plain.hpp"
#include "sutgsf/math/distribution.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf::test {
namespace {

TEST(Random, IsStandardNormalAndKeyed) {
  Random random = seeded(5);
  const Vector draws = entries(normals(40000, 1, random));
  EXPECT_NEAR(dot(draws, Vector(40000, 1)) / 40000, 0, 0.02);
  EXPECT_NEAR(squared_norm(draws) / 40000, 1, 0.03);
  EXPECT_EQ(Random(1, Stream::rotation, {2, 3}).bits(), Random(1, Stream::rotation, {2, 3}).bits());
  EXPECT_NE(Random(1, Stream::rotation, {2, 3}).bits(), Random(1, Stream::rotation, {3, 2}).bits());
}

TEST(Random, GivesAnyEntriesOfADrawAsInTheWholeOne) {
  const Distribution mixed({{0.3, {1}, {4}}, {0.7, {0}, {1}}}, 41, "noise");
  Distribution independent = mixed;
  independent.independent = true;
  Distribution heavy({{.variance = {2}}}, 41, "noise");
  heavy.give_tails({Tails::Kind::student, 5}, "noise");
  const std::vector<Index> some{1, 2, 6, 11, 12, 13, 37};
  for (const Distribution& noise : {mixed, independent, heavy}) {
    Random for_all = seeded(3);
    Random for_some = seeded(3);
    Vector whole(41);
    Vector part(some.size());
    for (int draw = 0; draw < 5; ++draw) {
      noise.add_draw(whole, 0.5, for_all);
      noise.add_draw(part, {41, some}, 0.5, for_some);
    }
    for (std::size_t k = 0; k < some.size(); ++k) EXPECT_EQ(part[k], whole[some[k]]);
  }
}

}  // namespace
}  // namespace sutgsf::test
