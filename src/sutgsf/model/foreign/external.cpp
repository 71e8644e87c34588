#include "sutgsf/model/foreign/external.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstring>
#include <fstream>

#include "sutgsf/base/child_process.hpp"
#include "sutgsf/error.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::string_view blanks = " \t\r,";

std::string excerpt(std::string_view text) {
  std::string shown(text.substr(0, 60));
  std::ranges::replace_if(shown, [](unsigned char letter) { return letter < 0x20 || letter > 0x7E; }, '?');
  return shown;
}

double parse_number(std::string_view word, std::string_view line, Index line_number) {
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc() && end == word.data() + word.size()) return value;
  std::string plain(word);
  std::ranges::replace_if(
      plain, [](char letter) { return letter == 'D' || letter == 'd'; }, 'e');  // Fortran's exponent
  char* rest = nullptr;
  value = std::strtod(plain.c_str(), &rest);
  if (rest == plain.c_str() + plain.size()) return value;
  throw RunError(
      fmt::format("answered '{}' on line {}, where only numbers may stand; other messages go to standard error",
                  excerpt(line), line_number));
}

class Program {
 public:
  Program(ExternalSettings settings, Index states) : settings_(std::move(settings)), states_(states) {}

  void ask(std::string_view verb, ConstView points, const Interval& interval, const Surroundings& surroundings,
           View answers) {
    const Index at_once = settings_.write_restart ? 1 : points.cols();
    for (Index first = 0; first < points.cols(); first += at_once) {
      const Surroundings own{
          surroundings.parameters.rows() > 0 ? surroundings.parameters.columns(first, at_once) : ConstView(),
          surroundings.inputs, surroundings.time};
      ask_once(verb, points.columns(first, at_once), interval, own, answers.columns(first, at_once));
    }
  }

  std::string last_words() {
    const std::string words = child_ ? child_->last_words() : "";
    return words.empty() ? "" : ". Its last words:\n" + words;
  }

 private:
  void ask_once(std::string_view verb, ConstView points, const Interval& interval, const Surroundings& surroundings,
                View answers) {
    write_request(verb, points, interval, surroundings, answers.rows());
    try {
      if (!child_) prepare_folder();
      const auto deadline =
          Clock::now() + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(settings_.timeout));
      const std::size_t longest = 65536 + 400 * answers.rows() * answers.cols();
      reply_.clear();
      if (settings_.write_restart) {
        state_.resize(states_);
        copy(as_column(state_), points.band(0, states_));
        settings_.write_restart(child_->folder() / "input.nc", state_);
      }
      if (settings_.read_restart && verb == "advance") {
        settings_.read_restart(run_for("output.nc", deadline), state_);
        copy(answers, as_column(state_));
        return;
      }
      settings_.piped ? ask_by_pipe(answers.cols(), longest, deadline) : ask_by_files(longest, deadline);
      parse_reply(reply_, answers);
    } catch (const std::exception& error) {
      const char* lead = dynamic_cast<const InputError*>(&error) != nullptr ? "wrote " : "";
      const std::string message = fmt::format("the model's program {}{}{}", lead, error.what(), last_words());
      child_.reset();
      throw RunError(message);
    }
  }

  void prepare_folder() {
    child_ = std::make_unique<ChildProcess>();
    for (const std::filesystem::path& file : settings_.files) copy_file(file, child_->folder() / file.filename());
    if (settings_.piped) child_->start(settings_.command, true);
  }

  void write_request(std::string_view verb, ConstView points, const Interval& interval,
                     const Surroundings& surroundings, Index answers) {
    request_.clear();
    const Index in_text = settings_.write_restart ? 0 : states_;
    const auto out = std::back_inserter(request_);
    fmt::format_to(out, "{} {} {} {} {} {} {} {} {}\n", verb, points.cols(), in_text, surroundings.parameters.rows(),
                   surroundings.inputs.size(), answers, interval.from, interval.steps > 0 ? interval.step_length() : 0,
                   interval.steps);
    std::array<char, 32> digits{};
    const auto add = [&](double value) {
      request_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr) += ' ';
    };
    for (Index j = 0; j < points.cols(); ++j) {
      for (Index i = 0; i < in_text; ++i) add(points(i, j));
      for (Index k = 0; k < surroundings.parameters.rows(); ++k) add(surroundings.parameters(k, j));
      for (const double input : surroundings.inputs) add(input);
      request_.back() = '\n';
    }
  }

  std::string timed_out() const {
    return fmt::format("gave no full answer within model.timeout = {} s", settings_.timeout);
  }

  void ask_by_pipe(Index lines, std::size_t longest, Clock::time_point deadline) {
    if (child_->exchange(request_, lines, longest, deadline, reply_)) return;
    const bool late = Clock::now() >= deadline;
    const std::optional<int> status = child_->wait(late ? deadline : Clock::now() + std::chrono::seconds(1));
    throw RunError(fmt::format("{} after {} of {} lines{}",
                               status ? describe_end(*status)
                               : late ? timed_out()
                                      : "closed its output",
                               std::ranges::count(reply_, '\n'), lines, late ? "; does it flush its output?" : ""));
  }

  /// Starts the program on the request, and returns the file that it must write.
  std::filesystem::path run_for(const std::string& name, Clock::time_point deadline) {
    std::filesystem::path answer = child_->folder() / name;
    remove(answer);
    if (!(std::ofstream(child_->folder() / "input.txt") << request_ << std::flush)) {
      throw RunError(
          fmt::format("cannot be given its input in {}: {}", child_->folder().string(), std::strerror(errno)));
    }
    child_->start(settings_.command, false);
    const std::optional<int> status = child_->wait(deadline);
    if (!status) throw RunError(timed_out());
    if (*status != 0) throw RunError(describe_end(*status));
    if (!is_regular_file(answer)) throw RunError("wrote no " + name);
    return answer;
  }

  void ask_by_files(std::size_t longest, Clock::time_point deadline) {
    const std::filesystem::path answer = run_for("output.txt", deadline);
    if (file_size(answer) > longest) throw RunError("wrote far more to output.txt than was asked for");
    reply_.resize(file_size(answer));
    std::ifstream(answer).read(reply_.data(), std::ssize(reply_));
  }

  ExternalSettings settings_;
  Index states_;
  std::unique_ptr<ChildProcess> child_;
  std::string request_, reply_;
  Vector state_;
};

class ExternalDynamics final : public Dynamics {
 public:
  explicit ExternalDynamics(std::shared_ptr<Program> program) : program_(std::move(program)) {}
  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    program_->ask("advance", states, interval, surroundings, states);
  }
  std::string last_words() override { return program_->last_words(); }

 private:
  std::shared_ptr<Program> program_;
};

class ExternalOperator final : public ObservationOperator {
 public:
  explicit ExternalOperator(std::shared_ptr<Program> program) : program_(std::move(program)) {}
  void observe(ConstView states, const Surroundings& surroundings, View values) override {
    program_->ask("observe", states, {.from = surroundings.time}, surroundings, values);
  }

 private:
  std::shared_ptr<Program> program_;
};

}  // namespace

ForeignModel make_external_model(ExternalSettings settings, Index states) {
  const auto program = std::make_shared<Program>(std::move(settings), states);
  return {std::make_unique<ExternalDynamics>(program), std::make_unique<ExternalOperator>(program)};
}

void parse_reply(std::string_view reply, View values) {
  Index column = 0;
  while (!reply.empty()) {
    const std::string_view line = reply.substr(0, reply.find('\n'));
    reply.remove_prefix(std::min(line.size() + 1, reply.size()));
    Index count = 0;
    for (std::size_t at = line.find_first_not_of(blanks); at != std::string_view::npos;
         at = line.find_first_not_of(blanks, at)) {
      const std::string_view word = line.substr(at, line.find_first_of(blanks, at) - at);
      const double value = parse_number(word, line, column + 1);
      if (count < values.rows() && column < values.cols()) values(count, column) = value;
      ++count;
      at += word.size();
    }
    if (count == 0) continue;
    ++column;
    if (count != values.rows())
      throw RunError(
          fmt::format("answered {} numbers on line {}, but {} were asked for", count, column, values.rows()));
  }
  if (column != values.cols())
    throw RunError(fmt::format("answered {} lines, but {} were asked for", column, values.cols()));
}

}  // namespace sutgsf
