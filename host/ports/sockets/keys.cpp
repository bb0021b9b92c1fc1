#include "ports/sockets/keys.h"

#include <fcntl.h>
#include <unistd.h>
#include <zmq.h>

#include <array>
#include <cstdint>
#include <filesystem>

#include "support/error.h"
#include "support/files.h"
#include "support/text.h"

namespace manysuns {
namespace {

constexpr std::size_t kKeyLength = 40;
using KeyText = std::array<char, kKeyLength + 1>;

void write_new(const std::string& path, const std::string& key, mode_t mode) {
  const FileDescriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  const std::string line = key + '\n';
  if (file.get() < 0 || write(file.get(), line.data(), line.size()) != std::ssize(line)) {
    fail("{}: cannot write it: {}", path, system_error_text());
  }
}

std::vector<std::string> read_keys(const std::string& path) {
  const std::string content = decode_text(read_file(path, 1 << 20), path).utf8;
  std::vector<std::string> keys;
  std::size_t number = 0;
  for (std::string_view rest = content; !rest.empty();) {
    ++number;
    const std::string line(trim(take_line(rest)));
    if (line.empty() || line.starts_with("# ")) continue;
    std::array<std::uint8_t, 32> binary{};
    if (line.size() != kKeyLength || zmq_z85_decode(binary.data(), line.c_str()) == nullptr) {
      fail_at(path, number, "this is no CURVE key of 40 characters; `manysuns keys` makes one");
    }
    keys.push_back(line);
  }
  if (keys.empty()) fail("{}: it holds no key", path);
  return keys;
}

}  // namespace

KeyPair new_keys() {
  KeyText public_key{};
  KeyText secret_key{};
  if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0) fail("this build of ZeroMQ has no CURVE");
  return {public_key.data(), secret_key.data()};
}

KeyPair write_new_keys(const std::string& name) {
  for (const char* ending : {".secret", ".public"}) {
    if (std::filesystem::exists(name + ending)) fail("{}{}: it exists already, and is left as it is", name, ending);
  }
  KeyPair keys = new_keys();
  write_new(name + ".secret", keys.secret_key, 0600);
  write_new(name + ".public", keys.public_key, 0644);
  return keys;
}

// The two kinds look alike, so only a file's name can tell a mix-up.
std::vector<std::string> read_public_keys(const std::string& path) {
  if (path.ends_with(".secret")) fail("{}: this is a secret key, and the public one is needed here", path);
  return read_keys(path);
}

KeyPair read_secret_key(const std::string& path) {
  if (path.ends_with(".public")) fail("{}: this is a public key, and the secret one is needed here", path);
  const std::string secret_key = read_keys(path).front();
  KeyText public_key{};
  if (zmq_curve_public(public_key.data(), secret_key.c_str()) != 0) fail("this build of ZeroMQ has no CURVE");
  return {public_key.data(), secret_key};
}

}  // namespace manysuns
