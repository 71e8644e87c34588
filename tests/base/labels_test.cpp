#include "sutgsf/base/labels.hpp"

#include "support/plain.hpp"

namespace sutgsf::test {
namespace {

TEST(Labels, SpellNumberedNamesAmongOthers) {
  Labels labels;
  labels.add("first");
  labels.add_numbered("x", 5);
  labels.add("F");
  EXPECT_THAT(labels.all(), testing::ElementsAre("first", "x1", "x2", "x3", "x4", "x5", "F"));
  EXPECT_THAT(labels.part({0, 7}, 2).all(), testing::ElementsAre("first", "x2", "x4", "F"));
  EXPECT_TRUE(labels.starts_with(std::vector<std::string>{"first", "x1"}));
  EXPECT_FALSE(labels.starts_with(std::vector<std::string>{"first", "x2"}));
}

TEST(Labels, TakeNoMemoryForABillionStates) {
  Labels labels;
  labels.add_numbered("x", 1'000'000'000);
  EXPECT_EQ(labels[999'999'999], "x1000000000");
}

}  // namespace
}  // namespace sutgsf::test
