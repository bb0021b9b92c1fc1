// A PLC's registers against a line that answers at random moments. No socket or thread is involved.
#include <deque>
#include <random>

#include "ports/modbus_handshake.h"
#include "ports/sockets/address.h"
#include "tests/common/helpers.h"

namespace manysuns::test {
namespace {

TEST(PlcHandshake, NoAnswerIsEverShownBesideTheWrongTicketOrPart) {
  std::mt19937 engine(1);
  std::vector<PlcJob> jobs(1);
  std::deque<PlcJob> to_flash;
  std::deque<PlcJob> to_answer;
  PlcHandshake handshake({}, [&](const PlcJob& job, const MeasureRequest& request) {
    EXPECT_EQ(request.cell_id, std::to_string(job.part));
    EXPECT_GT(request.request_id, jobs.back().request_id());
    EXPECT_EQ(PlcJob::of_request(request.request_id).value().part, job.part);
    jobs.push_back(job);
    to_flash.push_back(job);
    return true;
  });
  handshake.show({PlcStatus::State::kReady});
  int answers_seen = 0;
  for (int step = 0; step < 20'000; ++step) {
    // So few tickets and parts that they come round all the time, as they do when a PLC starts again.
    const auto ticket = static_cast<std::uint16_t>(engine() % 4);
    const auto part = static_cast<std::uint16_t>(engine() % 2);
    const PlcJob before = jobs.back();
    const unsigned event = engine() % 4;
    if (event == 0) {
      const ModbusException refusal = handshake.write(0, std::array<std::uint16_t, 4>{0, ticket, 0, part});
      ASSERT_EQ(jobs.back().serial != before.serial, ticket != 0 && ticket != before.ticket);
      ASSERT_EQ(refusal == ModbusException::kValue, ticket != 0 && ticket == before.ticket && part != before.part);
    } else if (event == 1 && !to_flash.empty()) {
      handshake.flash_is_over(to_answer.emplace_back(to_flash.front()).serial);
      to_flash.pop_front();
    } else if (!to_answer.empty()) {
      // Its seq tells which job an answer belongs to.
      handshake.answer({to_answer.front(), {.seq = static_cast<std::int64_t>(to_answer.front().serial)}, 1.0});
      to_answer.pop_front();
    }
    const PlcHandshake::Inputs seen = handshake.inputs();
    const PlcJob& answered = jobs.at(seen[11]);
    ASSERT_EQ(std::pair(+seen[3], +seen[5]), std::pair(int(answered.ticket), int(answered.part)));
    const bool idle = to_flash.empty() && to_answer.empty();
    ASSERT_EQ(answered.ticket == jobs.back().ticket, idle);
    ASSERT_EQ(seen[0], idle ? 1 : 2);
    ASSERT_EQ(seen[9] == 1, to_flash.empty() && jobs.size() > 1);
    answers_seen += idle ? 1 : 0;
  }
  EXPECT_GT(answers_seen, 1000);
}

TEST(PlcHandshake, TicketsPastTheLimitOrWhileStoppingAreRefused) {
  std::size_t asked = 0;
  PlcHandshake handshake({}, [&](const PlcJob&, const MeasureRequest&) { return ++asked > 0; });
  const auto write = [&](int ticket) {
    return handshake.write(0, std::array<std::uint16_t, 4>{0, static_cast<std::uint16_t>(ticket), 0, 0});
  };
  handshake.show(PlcStatus().next({.state = LineState::kStopping}));
  EXPECT_EQ(write(1), ModbusException::kBusy);
  handshake.show(PlcStatus().next({.alarms = {{"box_full"}, {"of_a_later_release"}}}));
  for (int ticket = 1; ticket <= 65; ++ticket) EXPECT_EQ(write(ticket) == ModbusException::kBusy, ticket == 65);
  EXPECT_EQ(asked, 64U);
  EXPECT_EQ(handshake.inputs()[14], 0x8020);
  handshake.show(PlcStatus().next({.state = LineState::kStopping, .fault = "the card hangs"}));
  EXPECT_EQ(handshake.inputs()[0], 3);
}

TEST(Addresses, AreReadAsUsersWriteThem) {
  EXPECT_EQ(split_address("[::1]:502").value().host, "::1");
  EXPECT_EQ(split_address("plc.example:65535").value().port, 65535);
  for (const char* wrong : {"host", ":1", "[]:1", "host:", "host:65536", "host:-1", "host:1x"})
    EXPECT_FALSE(split_address(wrong)) << wrong;
  const SocketAddress link_local{.bytes = {0xFE, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9}, .port = 5};
  EXPECT_EQ(link_local.text(), "[fe80::9]:5");
  EXPECT_TRUE(Network::parse("fe80::/10").value().has(link_local));
  for (const char* other : {"fe80::8", "fec0::/10", "0.0.0.0/0"})
    EXPECT_FALSE(Network::parse(other).value().has(link_local)) << other;
  for (const char* wrong : {"", "plc", "10.0.0", "10.0.0.0/", "10.0.0.0/33", "::/129"})
    EXPECT_FALSE(Network::parse(wrong)) << wrong;
}

}  // namespace
}  // namespace manysuns::test
