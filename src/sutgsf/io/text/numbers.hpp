#pragma once

#include <optional>
#include <string_view>

namespace sutgsf {

/// How one file writes its numbers.
struct NumberStyle {
  char decimal = '.';
  /// Whether the decimal mark is known for certain. Only then may the other mark, comma or point, separate thousands.
  bool settled = false;

  /// Returns nothing unless the text is one finite number in this style.
  std::optional<double> parse(std::string_view text) const;
};

/// Whether the text is a number in any style.
bool looks_like_number(std::string_view text);

/// Works out a file's style from a sample of its cells.
class NumberStyleDetector {
 public:
  void add(std::string_view cell);
  /// `semicolons` says that the cells are separated by semicolons, which suggests a decimal comma.
  NumberStyle style(bool semicolons) const;
  /// Whether every point seen could equally be a thousands separator, as in a file with both 1.120 and 963.
  bool points_may_group() const { return !point_ && !comma_ && doubtful_point_ && small_integer_; }

 private:
  bool point_ = false;
  bool comma_ = false;
  bool doubtful_point_ = false;
  bool small_integer_ = false;
};

}  // namespace sutgsf
