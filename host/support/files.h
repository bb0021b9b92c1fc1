#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "support/error.h"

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

/// The system could not open or read a file.
class ReadError : public Error {
 public:
  ReadError(const std::string& text, int code) : Error(text), code_(code) {}
  [[nodiscard]] int code() const { return code_; }

 private:
  int code_;
};

/// The bytes of a file, or of standard input for "-". Throws where there are more than `most_bytes`.
std::string read_file(const std::string& path, std::size_t most_bytes);

/// Replaces the file in one step, so that a failure leaves the old one whole.
void write_file(const std::string& path, std::string_view content);

/// Throws where a file is there already, and is not of the `kind` that has `mark` near its start. So a slip of the
/// arguments costs no data.
void refuse_to_replace_other(const std::string& path, std::string_view kind, std::string_view mark);

}  // namespace manysuns
