#include <fmt/format.h>

#include <fstream>
#include <numbers>
#include <utility>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/lists/listing.hpp"
#include "sutgsf/io/text/line_reader.hpp"
#include "sutgsf/io/text/numbers.hpp"
#include "sutgsf/math/vectors.hpp"

// The text form of the observation sequences of UCAR's Data Assimilation Research Testbed.
namespace sutgsf {
namespace {

using Words = std::vector<std::string>;

constexpr double dart_missing = -888888;

class Sequence {
 public:
  explicit Sequence(const std::filesystem::path& path)
      : reader_(path), listing_{.path = path, .form = "a DART sequence", .offers_more = true, .from_dart = true} {}

  Listing read(TimeAxis& axis) {
    read_header();
    next("OBS");
    while (!ended_) read_record();
    if (listing_.size() != expected_)
      throw error(
          fmt::format("the file ends after {} of its {} observations; was it cut off?", listing_.size(), expected_));
    listing_.times = axis.adopt(instants_, Calendar::proleptic_gregorian);
    listing_.units = {{"pressure", 1}, {"height", 1}};
    for (auto& [role, values] : listing_.coordinates) values.resize(listing_.size(), not_a_number);
    return std::move(listing_);
  }

 private:
  InputError error(std::string_view cause) const { return error_at(listing_.path, reader_.line_number(), cause); }

  /// Reads the next line that is not empty. Returns false at the end of the file.
  bool advance() {
    for (words_.clear(); words_.empty();) {
      if (!reader_.next(line_)) return false;
      std::ranges::replace(line_, ',', ' ');
      for (std::size_t at = line_.find_first_not_of(" \t"); at != std::string::npos;
           at = line_.find_first_not_of(" \t", at + words_.back().size()))
        words_.push_back(line_.substr(at, line_.find_first_of(" \t", at) - at));
    }
    return true;
  }

  void next(std::string_view start = "") {
    if (!advance()) throw error("the file ends here; was it cut off?");
    if (!words_[0].starts_with(start))
      throw error(fmt::format("{} stands where DART has {}", quote(trim(line_)), quote(start)));
  }

  double number(const Words& words, std::size_t place) const {
    const std::optional<double> value = place < words.size() ? NumberStyle{}.parse(words[place]) : std::nullopt;
    if (!value)
      throw error(place < words.size() ? fmt::format("{} is not a finite number", quote(words[place]))
                                       : "a number is missing");
    return *value == dart_missing ? not_a_number : *value;
  }

  Index whole(std::size_t place, double least = 0) const {
    const double value = number(words_, place);
    if (!(value >= least && value <= 1e12 && value == std::round(value)))
      throw error(fmt::format("{} is not a count", quote(words_[place])));
    return static_cast<Index>(value);
  }

  void read_header() {
    next("obs_sequence");
    next("obs_");
    next();
    for (Index left = whole(0); left > 0; --left) {
      next();
      types_[whole(0)] = words_.back();
    }
    next("num_copies");
    const Index copies = whole(1);
    marks_ = whole(3);
    next("num_obs");
    expected_ = whole(1, 1);
    while (std::ssize(copies_) < copies) {
      next();
      copies_.push_back(fold(line_));
    }
    const auto is_value = [](const std::string& name) {
      return name.find("observation") != std::string::npos && name.find("error") == std::string::npos;
    };
    value_ = std::ranges::find_if(copies_, is_value) - copies_.begin();
    if (value_ == copies) throw error("no copy has 'observation' in its name, so the file has no values");
    for (Index left = marks_; left > 0; --left) next();
    next("first");
  }

  void set(const std::string& role, double value) {
    Vector& values = listing_.coordinates[role];
    values.resize(listing_.size() - 1, not_a_number);
    values.push_back(value);
  }

  void read_location() {
    next("loc");
    const std::string kind = fold(words_[0]);
    next();
    if (kind == "loc1d") {
      set("x", number(words_, 0));
      return;
    }
    if (kind != "loc3d" && kind != "loc2s")
      throw error(fmt::format("locations of the kind {} are not read, but only loc1d, loc3d and loc2s", quote(kind)));
    set("lon", number(words_, 0) * (180 / std::numbers::pi));
    set("lat", number(words_, 1) * (180 / std::numbers::pi));
    if (kind == "loc2s") return;
    const double level = number(words_, 2);
    if (words_.size() == 3) next();  // older files have the code on a line of its own
    const Index code = whole(words_.size() - 1, -2);
    if (code == 2) set("pressure", level);
    if (code == 3 || code == -1) set("height", code == 3 ? level : 0);
  }

  void read_record() {
    listing_.lines.push_back(reader_.line_number());
    for (Index copy = 0; copy < std::ssize(copies_); ++copy) {
      next();
      if (copy == value_) listing_.values.push_back(number(words_, 0));
      if (copies_[copy] == "prior ensemble mean") listing_.stored_mean.push_back(number(words_, 0));
      if (copies_[copy] == "prior ensemble spread") listing_.stored_std.push_back(number(words_, 0));
    }
    for (Index mark = 0; mark < marks_; ++mark) {
      next();
      if (mark == 0) listing_.flags.add(fmt::format("{}", number(words_, 0)));
    }
    next();  // the links to the neighbours in time
    next("obdef");
    read_location();
    next("kind");
    next();
    const Index type = whole(0, -1e12);
    if (type >= 0 && !types_.contains(type))
      throw error(fmt::format("the type {} is not among those at the top of the file", type));
    listing_.kinds.add(type < 0 ? fmt::format("state {}", -type) : types_[type]);
    read_time_and_error();
  }

  /// The time and the error variance are a record's last two lines. Some types have lines of their own before them.
  void read_time_and_error() {
    Words time;
    Words variance;
    while (advance() && words_[0] != "OBS") time = std::exchange(variance, words_);
    ended_ = words_.empty();
    if (time.size() != 2 || variance.size() != 1)
      throw error(
          "the observation before this line does not end with its time and its variance; was the file cut off?");
    const Instant instant = instant_of({1601, 1, 1}, Calendar::proleptic_gregorian).value_or(0) + number(time, 0) +
                            86400 * static_cast<Instant>(number(time, 1));
    if (!(std::abs(instant) < 8e11)) throw error("the observation before this line has no valid time");
    instants_.push_back(instant);
    listing_.variances.push_back(number(variance, 0));
  }

  LineReader reader_;
  Listing listing_;
  std::string line_;
  Words words_, copies_;
  std::map<Index, std::string> types_;
  Index value_ = 0;
  Index marks_ = 0;
  Index expected_ = 0;
  bool ended_ = false;
  std::vector<Instant> instants_;
};

}  // namespace

bool is_dart_sequence(const std::filesystem::path& path) {
  std::string start(200, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  const std::size_t at = start.find("obs_sequence");
  if (at == 4 && start.find('\0') < 4)
    throw InputError(
        fmt::format("{}: is a binary DART sequence; let obs_sequence_tool write it as text", path.string()));
  return at != std::string::npos && at == start.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
}

Listing read_dart_listing(const ListRequest& request, TimeAxis& axis) {
  return Sequence(request.table.path).read(axis);
}

}  // namespace sutgsf
