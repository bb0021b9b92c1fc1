#pragma once

#include <zmq.hpp>

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <thread>
#include <vector>

#include "support/log.h"

namespace manysuns {

/// Decides which CURVE clients may connect (RFC 27), and logs those that may not or cannot. It has a thread of its own.
class Gate {
 public:
  /// Without `client_keys`, all who know the station's key are let in. The context and the sockets must outlive this.
  Gate(zmq::context_t& context, std::array<zmq::socket_t*, 2> guarded, std::vector<std::string> client_keys, Log log);
  ~Gate();
  Gate(const Gate&) = delete;
  Gate& operator=(const Gate&) = delete;

 private:
  void watch(const std::stop_token& stop);
  void authenticate();
  void read_events(zmq::socket_t& monitor);
  void tell(const std::string& news);

  std::array<zmq::socket_t*, 2> guarded_;
  std::vector<std::string> client_keys_;
  Log log_;
  zmq::socket_t questions_;
  std::array<zmq::socket_t, 2> monitors_;
  std::map<std::string, std::int64_t> told_ns_;
  std::jthread thread_;
};

}  // namespace manysuns
