#include "sutgsf/io/time/dates.hpp"

#include "support/problems.hpp"
#include "sutgsf/io/time/time_axis.hpp"
#include "sutgsf/io/time/time_units.hpp"

namespace sutgsf::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using Texts = std::vector<std::string>;

constexpr Calendar gregorian = Calendar::proleptic_gregorian;

std::string first_of(const Texts& texts, const std::optional<std::string>& format = {}) {
  try {
    return format_date(parse_dates(texts, format, gregorian, "time_format")[0], gregorian, false);
  } catch (const DateError& error) {
    return error.what();
  }
}

TEST(Dates, AreReadInTheirCommonSpellings) {
  for (const char* text :
       {"2020-03-24", "2020/3/24", "2020.03.24", "24.03.2020", "24/3/2020", "03/24/2020", "24-03-2020", "24 Mar 2020",
        "24-MAR-20", "March 24, 2020", "Tue, 24 Mar 2020", "3/24/20", "2020-03-24T00:00:00Z", "2020-03-24 12:00 AM"}) {
    EXPECT_EQ(first_of({text}), "2020-03-24") << text;
  }
  for (const char* text :
       {"2020-03-24T15:30", "2020-03-24 15:30:00.000", "24.03.2020 15:30", "3/24/2020 3:30 PM",
        "2020-03-24T17:30:00+02:00", "20200324T153000Z", "2020-03-24 10:30:00 -0500", "2020-03-24 15:30:00 UTC"}) {
    EXPECT_EQ(first_of({text}), "2020-03-24T15:30:00") << text;
  }
  EXPECT_EQ(first_of({"1871-07"}), "1871-07-01");
  EXPECT_EQ(first_of({"19580329"}, "%Y%m%d"), "1958-03-29");
  EXPECT_EQ(first_of({"2020 061 06"}, "%Y %j %H"), "2020-03-01T06:00:00");
}

TEST(Dates, AreSettledByLaterRowsOrElseByTheUser) {
  EXPECT_EQ(first_of({"03/04/2020", "13/04/2020"}), "2020-04-03");
  EXPECT_EQ(first_of({"03/04/2020", "03/14/2020"}), "2020-03-04");
  EXPECT_THAT(first_of({"01/01/2020", "03/04/2020"}),
              AllOf(HasSubstr("'03/04/2020' is ambiguous"), HasSubstr("time_format = \"%d/%m/%Y\"")));
  EXPECT_THAT(first_of({"29-Mar-58"}), HasSubstr("century"));
  for (const char* text : {"2021-02-29", "2020-13-01", "2020-03-24 25:00", "2020-03-245", "2020-03-24 noon"}) {
    EXPECT_THAT(first_of({"2020-01-01", text}), HasSubstr("not a valid date")) << text;
  }
}

TEST(Calendars, RoundTripAndKnowTheReform) {
  Random random = seeded(1);
  for (const char* name : {"standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"}) {
    const Calendar calendar = calendar_named(name).value_or(gregorian);
    for (int trial = 0; trial < 3000; ++trial) {
      const auto instant =
          static_cast<Instant>(86400 * (trial < 400 ? trial - 141700 : between(-800'000, 800'000, random)) + 7);
      ASSERT_EQ(instant_of(date_of(instant, calendar), calendar), instant) << name;
    }
  }
  const auto day = [](Date date, Calendar calendar) { return instant_of(date, calendar).value_or(0.5) / 86400; };
  EXPECT_EQ(day({1582, 10, 15}, Calendar::standard) - day({1582, 10, 4}, Calendar::standard), 1);
  EXPECT_FALSE(instant_of({1582, 10, 10}, Calendar::standard));
  EXPECT_EQ(day({1, 1, 1}, gregorian) - day({1, 1, 1}, Calendar::standard), 2);
  EXPECT_EQ(day({2000, 1, 1}, gregorian), 10957);
  EXPECT_EQ(day({2001, 2, 30}, Calendar::days_360) - day({2000, 1, 1}, Calendar::days_360), 419);
}

TEST(TimeAxis, CountsCalendarMonthsAndYears) {
  for (const auto& [unit, texts] :
       {std::pair<std::string, Texts>{"month", {"2020-01-15", "2020-02-15", "2020-04-15"}},
        {"month", {"2019-11-30", "2019-12-31", "2020-02-29"}},
        {"year", {"1871-07-01", "1872-07-01", "1874-07-01"}},
        {"second", {"2020-01-01T23:59:59.100000", "2020-01-02T00:00:00.100000", "2020-01-02T00:00:02.100000"}}}) {
    TimeAxis axis;
    axis.model.unit = time_unit_named(unit).value_or(TimeUnit{});
    EXPECT_TRUE(close(axis.adopt(parse_dates(texts, {}, gregorian, ""), gregorian), Vector{0, 1, 3}, 1e-9));
    EXPECT_EQ(axis.text(3), texts[2]);
  }
}

}  // namespace
}  // namespace sutgsf::test
