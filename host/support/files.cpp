#include "support/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "support/error.h"

namespace manysuns {
namespace {

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = write(descriptor, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

[[noreturn]] void fail_to_read(const std::string& path, std::string_view action) {
  const int code = errno;
  throw ReadError(fmt::format("{}: cannot {} it: {}", path, action, system_error_text()), code);
}

}  // namespace

FileDescriptor::~FileDescriptor() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::string system_error_text() { return std::generic_category().message(errno); }

std::string read_file(const std::string& path, std::size_t most_bytes) {
  const FileDescriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (file.get() < 0 || fstat(file.get(), &status) != 0) fail_to_read(path, "open");
  const auto refuse_above = [&](std::size_t bytes) {
    if (bytes > most_bytes) fail("{}: it is larger than the limit of {} bytes", path, most_bytes);
  };
  std::string content;
  if (S_ISREG(status.st_mode)) {
    refuse_above(static_cast<std::size_t>(status.st_size));
    content.reserve(static_cast<std::size_t>(status.st_size));
  }
  std::array<char, 65536> block{};
  while (true) {
    const ssize_t count = read(file.get(), block.data(), block.size());
    if (count == 0) return content;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail_to_read(path, "read");
    refuse_above(content.size() + static_cast<std::size_t>(count));
    content.append(block.data(), static_cast<std::size_t>(count));
  }
}

void write_file(const std::string& path, std::string_view content) {
  // A pipe or a device cannot be replaced, and a link must go on pointing at the file.
  std::error_code ignored;
  const bool exists = std::filesystem::exists(path, ignored);
  const bool in_place = exists && !std::filesystem::is_regular_file(path, ignored);
  const std::string target = exists && !in_place ? std::filesystem::canonical(path).string() : path;
  const std::string draft = in_place ? target : fmt::format("{}.{}.new", target, getpid());
  const FileDescriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  const bool written = file.get() >= 0 && write_all(file.get(), content);
  if (written && (in_place || (fsync(file.get()) == 0 && std::rename(draft.c_str(), target.c_str()) == 0))) return;
  const std::string cause = system_error_text();
  if (!in_place) unlink(draft.c_str());
  fail("{}: cannot write it: {}", path, cause);
}

void refuse_to_replace_other(const std::string& path, std::string_view kind, std::string_view mark) {
  constexpr std::size_t kStartBytes = 256;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored) || std::filesystem::is_empty(path, ignored)) return;
  std::string start(kStartBytes, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  if (start.find(mark) == std::string::npos) fail("{}: it exists and is no {}, so it is not replaced", path, kind);
}

}  // namespace manysuns
