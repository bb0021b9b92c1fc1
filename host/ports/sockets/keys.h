// CURVE keys, for sockets beyond loopback. Each is 40 characters of Z85.
#pragma once

#include <string>
#include <vector>

namespace manysuns {

struct KeyPair {
  std::string public_key;
  std::string secret_key;
};

/// Writes NAME.secret, readable by its owner alone, and NAME.public. Refuses to overwrite either.
KeyPair write_new_keys(const std::string& name);

KeyPair new_keys();
KeyPair read_secret_key(const std::string& path);

/// One key to a line. Lines that start with "# " are comments.
std::vector<std::string> read_public_keys(const std::string& path);

}  // namespace manysuns
