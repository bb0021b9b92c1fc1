// What ZeroMQ leaves to its callers about an endpoint.
#pragma once

#include <string>
#include <string_view>

#include "support/files.h"

namespace manysuns {

/// ZeroMQ needs to be told. Told always, it would prefer a name's IPv6 address to the IPv4 one that a station is on.
inline bool names_ipv6(std::string_view endpoint) { return endpoint.starts_with("tcp://["); }

/// Keeps other stations off the path of an ipc:// endpoint. ZeroMQ would just delete whatever is there.
class IpcClaim {
 public:
  /// Throws where another program listens there, or the path is no socket. For other endpoints it does nothing.
  explicit IpcClaim(const std::string& endpoint);

 private:
  FileDescriptor lock_;
};

}  // namespace manysuns
