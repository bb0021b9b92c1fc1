#pragma once

#include <optional>
#include <string>

#include "cli/command.h"
#include "ports/sockets/keys.h"

namespace manysuns {

/// The flags of a client whose station encrypts.
class ClientKeyFlags {
 public:
  void add(Command& command) {
    command.text("--server-key FILE", server_key_path_, "The public key of a station that encrypts");
    command.text("--curve-key FILE", key_path_, "This client's secret key, where the station asks for one");
    command.only_with("--server-key", {"--curve-key"});
  }

  [[nodiscard]] std::string server_key() const {
    return server_key_path_.empty() ? "" : read_public_keys(server_key_path_).front();
  }
  [[nodiscard]] std::optional<KeyPair> own_keys() const {
    return key_path_.empty() ? std::nullopt : std::optional(read_secret_key(key_path_));
  }

 private:
  std::string server_key_path_;
  std::string key_path_;
};

}  // namespace manysuns
