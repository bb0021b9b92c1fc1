#include "ports/sockets/gate.h"

#include <fmt/core.h>
#include <zmq_addon.hpp>

#include <algorithm>
#include <iterator>

#include "support/clock.h"

namespace manysuns {
namespace {

using Frames = std::vector<zmq::message_t>;

Frames next_frames(zmq::socket_t& socket) {
  Frames frames;
  std::ignore = zmq::recv_multipart(socket, std::back_inserter(frames), zmq::recv_flags::dontwait);
  return frames;
}

}  // namespace

Gate::Gate(zmq::context_t& context, std::array<zmq::socket_t*, 2> guarded, std::vector<std::string> client_keys,
           Log log)
    : guarded_(guarded),
      client_keys_(std::move(client_keys)),
      log_(std::move(log)),
      questions_(context, zmq::socket_type::rep) {
  questions_.set(zmq::sockopt::linger, 0);
  if (!client_keys_.empty()) questions_.bind("inproc://zeromq.zap.01");
  for (std::size_t i = 0; i < guarded_.size(); ++i) {
    const std::string endpoint = fmt::format("inproc://handshakes-{}", i);
    // A client without CURVE may be the first to see the mismatch. It then hangs up, and gives no reason.
    zmq_socket_monitor(guarded_.at(i)->handle(), endpoint.c_str(),
                       ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL);
    monitors_.at(i) = zmq::socket_t(context, zmq::socket_type::pair);
    monitors_.at(i).set(zmq::sockopt::linger, 0);
    monitors_.at(i).connect(endpoint);
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { watch(stop); });
}

// ZeroMQ's own thread would wait for ever on a monitor that no one reads.
Gate::~Gate() {
  for (zmq::socket_t* socket : guarded_) zmq_socket_monitor(socket->handle(), nullptr, 0);
}

void Gate::watch(const std::stop_token& stop) {
  std::array<zmq::pollitem_t, 3> items{{{questions_.handle(), 0, ZMQ_POLLIN, 0},
                                        {monitors_[0].handle(), 0, ZMQ_POLLIN, 0},
                                        {monitors_[1].handle(), 0, ZMQ_POLLIN, 0}}};
  while (!stop.stop_requested()) {
    if (zmq_poll(items.data(), items.size(), 200) <= 0) continue;
    authenticate();
    for (zmq::socket_t& monitor : monitors_) read_events(monitor);
  }
}

void Gate::authenticate() {
  // The frames are: version, id, domain, address, identity, mechanism and key.
  const Frames frames = next_frames(questions_);
  if (frames.size() < 6) return;
  std::array<char, 41> key{};
  if (frames.size() > 6 && frames[6].size() == 32) zmq_z85_encode(key.data(), frames[6].data<std::uint8_t>(), 32);
  const bool known = std::ranges::find(client_keys_, key.data()) != client_keys_.end();
  const std::array answer{zmq::str_buffer("1.0"),
                          zmq::buffer(frames[1].to_string_view()),
                          known ? zmq::str_buffer("200") : zmq::str_buffer("400"),
                          zmq::const_buffer(),
                          zmq::const_buffer(),
                          zmq::const_buffer()};
  std::ignore = zmq::send_multipart(questions_, answer, zmq::send_flags::dontwait);
  if (known) return;
  // For a local socket the address ends in the process's id, which would make each attempt news.
  const std::string address = frames[3].to_string();
  tell(fmt::format("Refused a client at {}: its key {} is not in --curve-clients",
                   address.starts_with("localhost:") ? "localhost" : address, key.data()));
}

void Gate::read_events(zmq::socket_t& monitor) {
  const Frames frames = next_frames(monitor);
  if (frames.size() != 2) return;
  tell(fmt::format("Refused a client on {}: it does not speak CURVE, has another key for this station, or hung up",
                   frames[1].to_string_view()));
}

// A refused client may try ten times a second, for years.
void Gate::tell(const std::string& news) {
  constexpr std::int64_t kQuietNs = 600'000'000'000;
  constexpr std::size_t kMostNews = 50;
  const std::int64_t now_ns = monotonic_ns();
  std::erase_if(told_ns_, [&](const auto& told) { return now_ns - told.second > kQuietNs; });
  if (told_ns_.size() < kMostNews && told_ns_.emplace(news, now_ns).second) log_(news);
}

}  // namespace manysuns
