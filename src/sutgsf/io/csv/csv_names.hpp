#pragma once

#include <string>
#include <string_view>

// How text gets through a CSV file unchanged. A spreadsheet turns some text into a formula or a number, and the reader
// trims cells and joins their lines.
namespace sutgsf {

/// Puts an apostrophe before text that a spreadsheet would take for a formula or a number. Text that looks as if it had
/// such an apostrophe already gets one too, so that `unguarded` restores every text.
std::string guarded(std::string_view text);
std::string unguarded(std::string_view cell);

/// The cell for a file's name, which may have any bytes. It differs for any two names, and `CsvReader` reads it back as
/// it is. Beside the guard against spreadsheets, which here covers dates and truth values too, it writes as \xNN a
/// backslash, a line break, a blank at either end, and the bytes above 127 of a name that is not UTF-8.
std::string file_name_cell(std::string_view name);

/// What `CsvReader` reads where release 0.2 has written a file's name. Two names may give the same cell.
std::string earlier_file_name_cell(std::string_view name);

}  // namespace sutgsf
