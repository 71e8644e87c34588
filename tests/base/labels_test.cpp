#include "sutgsf/base/labels.hpp"

#include "support/plain.hpp"
#include "sutgsf/base/text.hpp"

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

TEST(Labels, FindNamesAsASearchOfAllWould) {
  Labels labels;
  labels.add("X12");
  labels.add_numbered("y1", 30);
  labels.add_numbered("x", 200);
  labels = labels.part({0, labels.size()}, 3);
  Labels wanted(std::vector<std::string>{"x", "x0", "x03", "12", "", "y13", "y1"});
  wanted.add_numbered("X", 220);
  for (const Labels& some : {wanted, wanted.part({7, 190}, 3), labels.part({40, 30}, 2)}) {
    const Lazy<Index> places = labels.find(some);
    for (Index k = 0; k < some.size(); ++k) {
      const Index first = std::ranges::find(labels.all(), fold(some[k]), fold) - labels.all().begin();
      EXPECT_EQ(places[k], first < labels.size() ? first : -1) << some[k];
    }
  }
}

TEST(Labels, TakeNoMemoryForABillionStates) {
  Labels labels;
  labels.add_numbered("x", 1'000'000'000);
  EXPECT_EQ(labels[999'999'999], "x1000000000");
  EXPECT_EQ(labels.find(labels.part({0, labels.size()}, 2))[400'000'000], 800'000'000);
}

}  // namespace
}  // namespace sutgsf::test
