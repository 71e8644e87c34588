#pragma once

#include <optional>
#include <string_view>

namespace sutgsf {

/// How one file writes its numbers.
struct NumberStyle {
  char decimal = '.';
  /// Whether the other mark may separate thousands. It may once the decimal mark is beyond doubt.
  bool settled = false;

  /// Nothing for text that is not one finite number in this style.
  std::optional<double> parse(std::string_view text) const;
};

/// Whether the text is a number in any style.
bool looks_like_number(std::string_view text);

/// Works out a file's style from a sample of its cells.
class NumberStyleDetector {
 public:
  void add(std::string_view cell);
  /// `semicolons` separate the cells, as they do where the comma is the decimal mark.
  NumberStyle style(bool semicolons) const;
  /// Whether every point seen could as well separate thousands, as in 1.120 beside 963.
  bool points_may_group() const { return !point_ && !comma_ && doubtful_point_ && small_integer_; }

 private:
  bool point_ = false;
  bool comma_ = false;
  bool doubtful_point_ = false;
  bool small_integer_ = false;
};

}  // namespace sutgsf
