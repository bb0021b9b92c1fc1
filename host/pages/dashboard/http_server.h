#pragma once

#include <httplib.h>

#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "line/doorbell.h"

namespace manysuns {

/// cpp-httplib's parser and routes, for requests without a body, with bounds on what a client can take.
///
/// The library gives each connection a thread, times each read and not the whole, and queues without limit. Here one
/// thread does all the reading and writing, for a fixed number of connections with a deadline each. The workers get
/// only whole requests, so no client can hold one.
class HttpServer : public httplib::Server {
 public:
  /// Requests that start with `quick_request` are answered by the sockets' thread, however busy the workers are.
  explicit HttpServer(std::string quick_request);
  ~HttpServer() override;
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;

  /// Once it is bound, and has its routes.
  void start();

 private:
  struct Client;
  void serve_sockets(const std::stop_token& stop);
  void admit();
  void read_from(const std::shared_ptr<Client>& client);
  static void write_to(Client& client);
  void work(const std::stop_token& stop);
  void answer(Client& client);

  std::string quick_request_;
  /// For the sockets' thread alone. Oldest first.
  std::list<std::shared_ptr<Client>> clients_;
  Doorbell bell_;
  std::mutex mutex_;
  std::condition_variable_any queued_;
  std::list<std::weak_ptr<Client>> queue_;
  std::vector<std::jthread> threads_;
};

}  // namespace manysuns
