#include "support/problems.hpp"
#include "support/workspace.hpp"
#include "sutgsf/io/csv/csv_series.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"
#include "sutgsf/io/csv/matrix_file.hpp"
#include "sutgsf/io/text/numbers.hpp"

namespace sutgsf::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class Csv : public Workspace {
 protected:
  /// Each row's time and values, with -1 for a missing one.
  Rows table(const std::string& text, CsvRequest request = {}) {
    TimeAxis axis;
    Vector errors;
    request.path = write("data.csv", text);
    const std::unique_ptr<Series> series = read_csv_series(request, axis);
    names = series->names.all();
    Rows rows(series->rows());
    for (Index row = 0; row < series->rows(); ++row) {
      series->read(row, rows[row], errors);
      std::ranges::replace_if(rows[row], [](double value) { return std::isnan(value); }, -1);
      rows[row].insert(rows[row].begin(), series->times[row]);
    }
    return rows;
  }

  std::string refusal(const std::string& text, const CsvRequest& request = {}) {
    return message_of<InputError>([&] { table(text, request); });
  }

  std::vector<std::string> names;
};

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char letter : ascii) wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

TEST_F(Csv, ReadsTheFormsThatPeopleSave) {
  const std::string clean = "time,a,b\n1,1120.5,-2\n2,,0.25\n";
  for (const std::string& text : std::vector<std::string>{
           clean, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + utf16(clean, false), "\xFE\xFF" + utf16(clean, true),
           utf16(clean, false), "time,a,b\r\n1,1120.5,-2\r\n2,NA,0.25", "time,a,b\r1,1120.5,-2\r2,NaN,0.25\r",
           "time\ta\tb\n1\t1120.5\t-2\n2\t\t0.25\n", "time;a;b\n1;1120,5;-2\n2;;0,25\n",
           "sep=;\ntime;a;b\n1;1.120,5;\u22122\n2;#N/A;0,25\n",
           "\"time\", \"a\" ,b\n\"1\",\"1,120.5\", -2 \n2,\"\",+.25\n",
           "time  a  b\n 1  1.1205D+03  -2\n 2  nan  2.5e-1\n",
           "D\xE9"
           "bit, annual\n\nLatitude,19.5\n" +
               clean,
           "Report,,\n,,\n# note, with \"a quote\n" + clean + "\n,,\n# end\n", "# time,a,b\n1,1120.5,-2\n2,,0.25\n",
           "time,a,b\n(s),(m),(m)\n1,1120.5,-2\n2,,0.25\n", "time,a,b,\n2,,0.25,\n1,1120.5,-2,\n"}) {
    EXPECT_EQ(table(text), (Rows{{1, 1120.5, -2}, {2, -1, 0.25}})) << text;
    EXPECT_EQ(names, (std::vector<std::string>{"a", "b"})) << text;
  }
}

TEST_F(Csv, TakesNamedColumnsWhateverTheirCaseOrEncoding) {
  EXPECT_EQ(
      table("note,D\xC9"
            "BIT,Year\n\"two\nlines, \"\"quoted\"\"\",-999,3\n5\" pipe,7,1\nx,dry,2\n",
            {.time = {{"year"}}, .columns = {{"d\u00e9bit"}}, .missing_numbers = {-999}, .missing_words = {"DRY"}}),
      (Rows{{1, 7}, {2, -1}, {3, -1}}));
  EXPECT_EQ(table("a,Time\n7,1\n", {.columns = {{"A"}}}), (Rows{{1, 7}}));
}

TEST_F(Csv, NamesTheLineAndTheCause) {
  EXPECT_THAT(refusal("time,a\n1,2\n2,11x0\n"), HasSubstr("data.csv:3: '11x0' in column 'a' is not a finite number"));
  EXPECT_THAT(refusal("time,a\n1x,2\n2,3\n3,4\n"), HasSubstr(":2: '1x'"));
  EXPECT_THAT(refusal("time,a\n1,inf\n"), HasSubstr("'inf'"));
  EXPECT_THAT(refusal("time,a\n1,1e999\n"), HasSubstr("'1e999'"));
  EXPECT_THAT(refusal("time,a,b\n1,2,3\n2,3"), AllOf(HasSubstr(":3:"), HasSubstr("has 2 cells")));
  EXPECT_THAT(refusal("time,a\n1,2,5\n"), HasSubstr("has 3 cells"));
  EXPECT_THAT(refusal("time,a,a\n1,2,3\n"), HasSubstr("two columns"));
  EXPECT_THAT(refusal("time,a\n1,\"2\n2,3\n"), HasSubstr(":2: a quote opens"));
  EXPECT_THAT(refusal("1,2\n2,3\n"), HasSubstr("no header"));
  EXPECT_THAT(refusal(""), HasSubstr("no header"));
  EXPECT_THAT(refusal("time,a\n"), HasSubstr("no rows"));
  EXPECT_THAT(refusal(std::string("PK\3\4\0\0", 6)), HasSubstr("not a text file"));
  EXPECT_THAT(refusal("time,volume\n1,2\n", {.columns = {{"volumes"}}}), HasSubstr("did you mean 'volume'"));
}

TEST_F(Csv, DoesNotGuessAtThousands) {
  EXPECT_THAT(refusal("time;a\n1;1.120\n2;963\n"), AllOf(HasSubstr("'1.120'"), HasSubstr("decimal")));
  EXPECT_EQ(table("time;a\n1;1.120\n2;963\n", {.decimal = ','}), (Rows{{1, 1120}, {2, 963}}));
  EXPECT_THAT(refusal("time,a\n1,\"1,120\"\n2,963\n"), HasSubstr("ambiguous"));
  EXPECT_THAT(refusal("time;a\n1;0.5\n2;0,5\n"), HasSubstr("ambiguous"));
}

TEST_F(Csv, RefusesPastItsLimits) {
  EXPECT_THAT(refusal("time" + std::string(2'000'001, ',') + "\n"), HasSubstr("limit of 2000000 columns"));
  EXPECT_THAT(refusal(std::string((std::size_t{64} << 20U) + 1, 'x')), HasSubstr("limit of 64 MiB"));
  EXPECT_THAT(message_of<InputError>([] { read_matrix_file("/dev/zero"); }), HasSubstr("not a regular file"));
}

TEST_F(Csv, ReadsMatricesWithOrWithoutNames) {
  for (const char* text : {"1,2.5\n3,4\n", "a,b\n1,2.5\n3,4\n", "# saved\n1;2,5\n\n3;4\n", "1 2.5\n3 4\n"}) {
    EXPECT_EQ(read_matrix_file(write("m.csv", text)).rows, (Rows{{1, 2.5}, {3, 4}})) << text;
  }
  for (const char* text : {"1x,2\n3,4\n", "1,2\n3\n", "1,,2\n", "nan\n1\n2\n", "l,2\n3,4\n", "1\n#DIV/0!\n2\n",
                           "1,2\n#####,3\n", "1.5.\n2\n3\n"}) {
    EXPECT_THAT(message_of<InputError>([&] { read_matrix_file(write("m.csv", text)); }), HasSubstr("m.csv:")) << text;
  }
}

TEST_F(Csv, WritesNamesAsTextAndReadsEverythingBack) {
  Random random = seeded(1);
  const std::vector<std::string> written{"=cmd()", "-x", "a,\"b\"", "@home;"};
  const Vector values{1e-300 * random.normal(), random.normal(), 1e22, 0.1};
  CsvWriter writer(folder / "out.csv");
  writer.text("time");
  for (const std::string& name : written) writer.text(name);
  writer.end_row();
  writer.number(3);
  writer.numbers(values);
  writer.end_row();
  writer.flush();
  EXPECT_THAT(read("out.csv"), testing::StartsWith("time,'=cmd(),'-x,\"a,\"\"b\"\"\",\"'@home;\"\n"));
  EXPECT_EQ(table(read("out.csv")), (Rows{{3, values[0], values[1], 1e22, 0.1}}));
  EXPECT_EQ(names, written);
}

}  // namespace
}  // namespace sutgsf::test
