#include "ports/sockets/endpoint.h"

#include <sys/socket.h>
#include <sys/un.h>

#include <filesystem>

#include "support/error.h"
#include "support/hash.h"

namespace manysuns {
namespace {

constexpr std::string_view kIpc = "ipc://";

int new_local_socket() { return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0); }

/// `call` is bind or connect. Returns its errno, or zero.
int call_with_path(decltype(connect)* call, int descriptor, std::string_view path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  return call(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 ? 0 : errno;
}

}  // namespace

IpcClaim::IpcClaim(const std::string& endpoint) : lock_(endpoint.starts_with(kIpc) ? new_local_socket() : -1) {
  if (!endpoint.starts_with(kIpc)) return;
  const std::string path = endpoint.substr(kIpc.size());
  // An abstract name cannot be taken over, and * is a new path.
  if (path.empty() || path.front() == '@' || path.front() == '*') return;
  const auto status = std::filesystem::symlink_status(path);
  if (std::filesystem::exists(status) && !std::filesystem::is_socket(status)) fail("a file that is no socket is there");

  // The abstract name settles it between two stations that start at once. The system frees it however they end.
  const std::string name =
      '\0' + ("manysuns-" + short_hash(std::filesystem::weakly_canonical(std::filesystem::absolute(path)).string()));
  const bool claimed = call_with_path(bind, lock_.get(), name) == EADDRINUSE;
  const int answer = call_with_path(connect, FileDescriptor(new_local_socket()).get(), path);
  if (claimed || (std::filesystem::exists(status) && answer != ECONNREFUSED)) fail("another program is using it");
}

}  // namespace manysuns
