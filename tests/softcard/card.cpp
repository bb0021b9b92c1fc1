#include "tests/softcard/card.h"

#include <chrono>
#include <utility>

namespace manysuns::softcard {
namespace {

// The offsets of the arguments in the kernel's registers, as kernel.xml gives them, in words.
constexpr std::size_t kTableWord = 0x10 / 4;
constexpr std::size_t kRecordWord = 0x1C / 4;
constexpr std::size_t kFirstScalarWord = 0x28 / 4;

}  // namespace

unsigned Card::allocate(std::size_t bytes, unsigned flags) {
  const std::size_t words = (bytes + 3) / 4;
  const std::scoped_lock lock(mutex_);
  // Memory on a card starts as anything but zeros.
  buffers_[++last_handle_] = std::make_shared<Buffer>(
      Buffer{std::vector<std::uint32_t>(words), std::vector<std::uint32_t>(words, 0xDEADBEEF), flags});
  return last_handle_;
}

void Card::free(unsigned handle) {
  const std::scoped_lock lock(mutex_);
  buffers_.erase(handle);
}

std::shared_ptr<Buffer> Card::buffer(unsigned handle) {
  const std::scoped_lock lock(mutex_);
  const auto found = buffers_.find(handle);
  return found != buffers_.end() ? found->second : nullptr;
}

void Card::submit(unsigned command_handle) {
  const std::scoped_lock lock(mutex_);
  commands_.push_back(buffers_.at(command_handle));
  changed_.notify_all();
}

int Card::wait(int milliseconds) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::milliseconds(milliseconds), [this] { return ended_ > 0; });
  return std::exchange(ended_, 0);
}

void Card::serve(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (changed_.wait(lock, stop, [this] { return !commands_.empty(); })) {
    const std::shared_ptr<Buffer> packet = std::move(commands_.front());
    commands_.pop_front();
    auto& command = *reinterpret_cast<ert_start_kernel_cmd*>(packet->host.data());
    lock.unlock();
    const ert_cmd_state state = execute(command, stop);
    lock.lock();
    command.state = state & 0xFU;
    ++ended_;
    changed_.notify_all();
  }
}

ert_cmd_state Card::execute(const ert_start_kernel_cmd& command, const std::stop_token& stop) {
  if (command.opcode != ERT_START_CU) return ERT_CMD_STATE_ERROR;
  // After the header and the masks of compute units comes the image of the kernel's registers.
  const std::uint32_t* registers = reinterpret_cast<const std::uint32_t*>(&command) + 2 + command.extra_cu_masks;
  const auto table = buffer(registers[kTableWord + 1]);
  const auto record = buffer(registers[kRecordWord + 1]);
  if (!table || !record || table->card.size() < fabric::kMostTableWords ||
      record->card.size() < fabric::kMostRecordWords) {
    return ERT_CMD_STATE_ERROR;
  }
  const std::uint32_t* scalar = registers + kFirstScalarWord;
  const Ending ending =
      fabric_.flash(table->card, record->card, {scalar[0], scalar[2], scalar[4], scalar[6], scalar[8]});
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, stop, ending.delay, [] { return false; });
  return ending.failed ? ERT_CMD_STATE_ERROR : ERT_CMD_STATE_COMPLETED;
}

}  // namespace manysuns::softcard
