#include "sutgsf/layout/peers.hpp"

#include <cstdio>
#include <cstdlib>
#include <future>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Another rank has left. Nothing but `together` may catch this.
class Departure : public RunError {
 public:
  explicit Departure(const Failure& failure) : RunError(failure.message), kind(failure.kind) {}
  Failure::Kind kind;
};

}  // namespace

double Peers::meet(Call call, double value, Failure failure) {
  const auto scope = clock_->enter(Phase::communicate);
  const auto number = static_cast<double>(call);
  std::array all{value, number, -number, -static_cast<double>(failure ? rank() : size())};
  transport_->largest(all);
  const bool in_step = all[1] == -all[2];
  const auto first_failed = static_cast<int>(-all[3]);
  if (in_step && first_failed == size()) return all[0];

  sends_.clear();
  receives_.clear();
  if (first_failed < size()) {
    own_.start_writing();
    own_(failure);
    send_to_all(own_, first_failed);
    own_(failure);
  } else {
    failure = {Failure::Kind::run, "the ranks went different ways: do they run the same build and model?"};
  }
  if (in_step || call == Call::leave) failure.throw_if_any();
  throw Departure(failure);
}

void Peers::send_to_all(Packet& packet, int sender) {
  std::size_t length = packet.size();
  transport_->broadcast({reinterpret_cast<char*>(&length), sizeof length}, sender);
  transport_->broadcast({packet.resize(length), length}, sender);
  packet.start_reading();
}

void Peers::together(FunctionRef<> work) {
  if (size() == 1) {
    work();
    return;
  }
  Failure failure;
  try {
    work();
  } catch (const Departure& departure) {
    Failure{departure.kind, departure.what()}.throw_if_any();
  } catch (...) {
    failure = Failure::current();
  }
  meet(Call::leave, 0, failure);
}

void Peers::agree_or_end(FunctionRef<> work) {
  constexpr std::chrono::seconds patience(10);
  constexpr int exit_run_failed = 3;
  std::future<void> watch;
  std::optional<std::promise<void>> waiting;  // its end wakes the watch
  agree([&] {
    try {
      work();
    } catch (const std::exception& error) {
      watch = std::async(std::launch::async, [=, own = rank(), met = waiting.emplace().get_future(),
                                              cause = std::string(error.what())] {
        if (met.wait_for(patience) == std::future_status::ready) return;
        std::fprintf(stderr, "sutgsf: %s, on rank %d of the model, whose other ranks have not returned\n",
                     cause.c_str(), own);
        std::_Exit(exit_run_failed);
      });
      throw;
    }
  });
}

void Peers::agree(FunctionRef<> work) {
  if (size() == 1) {
    work();
  } else {
    meet(Call::agree, 0, Failure::of(work));
  }
}

void Peers::largest(Span values) {
  if (size() == 1) return;
  const auto scope = clock_->enter(Phase::communicate);
  meet(Call::largest);
  transport_->largest(values);
}

void Peers::broadcast(std::span<char> bytes, int sender) {
  if (size() == 1) return;
  const auto scope = clock_->enter(Phase::communicate);
  meet(Call::broadcast);
  transport_->broadcast(bytes, sender);
}

Packet& Peers::gather(bool on_all, FunctionRef<Packet&> write) {
  own_.start_writing();
  write(own_);
  own_.start_reading();
  if (size() == 1) return own_;
  const auto scope = clock_->enter(Phase::communicate);
  meet(Call::gather);
  transport_->gather(own_, all_, on_all);
  all_.start_reading();
  return all_;
}

std::vector<Vector> Peers::deliver(const std::vector<Vector>& by_rank) {
  Matrix counts(size(), 2);
  for (int peer = 0; peer < size(); ++peer) {
    counts(peer, 0) = static_cast<double>(by_rank[peer].size());
    send(peer, counts.block(peer, 0, 1, 1));
    receive(peer, counts.block(peer, 1, 1, 1));
  }
  exchange();
  std::vector<Vector> delivered(size());
  for (int peer = 0; peer < size(); ++peer) {
    delivered[peer].resize(static_cast<std::size_t>(counts(peer, 1)));
    send(peer, as_const_column(by_rank[peer]));
    receive(peer, as_column(delivered[peer]));
  }
  exchange();
  return delivered;
}

void Peers::send(int peer, ConstView block) {
  if (block.rows() > 0 && block.cols() > 0) sends_.push_back({peer, block});
}

void Peers::receive(int peer, View block) {
  if (block.rows() > 0 && block.cols() > 0) receives_.push_back({peer, block});
}

void Peers::exchange() {
  auto place = receives_.begin();
  for (const auto& [peer, block] : sends_) {
    if (peer != rank()) continue;
    place = std::ranges::find(place, receives_.end(), peer, &Transport::Message<View>::peer);
    copy((place++)->block, block);
  }
  if (size() > 1) {
    const auto scope = clock_->enter(Phase::communicate);
    meet(Call::exchange);
    transport_->exchange(sends_, receives_);
  }
  sends_.clear();
  receives_.clear();
}

}  // namespace sutgsf
