#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace manysuns {

/// Owns a file descriptor.
class FileDescriptor {
 public:
  explicit FileDescriptor(int descriptor) : descriptor_(descriptor) {}
  ~FileDescriptor();
  FileDescriptor(const FileDescriptor&) = delete;
  FileDescriptor& operator=(const FileDescriptor&) = delete;

  [[nodiscard]] int get() const { return descriptor_; }

 private:
  int descriptor_;
};

/// The text of the last system call's error.
std::string system_error_text();

/// The bytes of a file, or of standard input for "-". Throws where there are more than `most_bytes`.
std::string read_file(const std::string& path, std::size_t most_bytes);

/// Replaces the file in one step, so that a failure leaves the old one whole.
void write_file(const std::string& path, std::string_view content);

}  // namespace manysuns
