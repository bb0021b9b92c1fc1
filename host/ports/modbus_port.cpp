#include "ports/modbus_port.h"

#include <algorithm>

#include "results/result_json.h"
#include "support/clock.h"

namespace manysuns {
namespace {

constexpr std::int64_t kLingerNs = 500'000'000;
constexpr const char* kPowerKey = "stc.pmp_w";

PlcAnswer stored_answer(const std::string& result_text) {
  if (result_text.empty()) return {};
  const Json result = Json::parse(result_text);
  const Verdict verdict = read_verdict(result);
  const auto job = PlcJob::of_request(verdict.request_id);
  return job ? PlcAnswer(*job, verdict, number_at(result, kPowerKey)) : PlcAnswer();
}

}  // namespace

ModbusPort::ModbusPort(ModbusOptions options, std::unique_ptr<TicketFile> tickets, const std::string& last_result,
                       Log log)
    : server_(std::move(options), std::move(log)),
      tickets_(std::move(tickets)),
      thread_([this, memory = tickets_->recall(stored_answer(last_result))] { serve(memory); }) {}

ModbusPort::~ModbusPort() { news_.close(); }

void ModbusPort::serve(const PlcMemory& memory) {
  PlcHandshake handshake(memory, [this](const PlcJob& job, MeasureRequest request) {
    PlcAnswer unanswered;
    unanswered.job = job;
    if (!tickets_->keep(unanswered)) return false;
    asked_.push(
        std::make_shared<std::pair<PlcJob, Arrival>>(job, Arrival{std::move(request), job.serial, monotonic_ns()}));
    return true;
  });
  // The line is a moment from its first status. A PLC that is early need not be turned away.
  while (status_.load().heartbeat == 0 && !news_.closed()) news_.bell().wait();
  std::optional<std::int64_t> end_ns;
  while (!end_ns || (server_.has_clients() && monotonic_ns() < *end_ns)) {
    if (!end_ns && news_.closed()) {
      end_ns = monotonic_ns() + kLingerNs;
      continue;
    }
    server_.wait(news_.bell().descriptor());
    news_.bell().answer();
    while (const News news = news_.try_pop()) news(handshake);
    handshake.show(status_.load());
    server_.serve(handshake);
  }
}

std::optional<Arrival> ModbusPort::take() {
  auto asked = asked_.try_pop();
  if (!asked) {
    asked_.bell().answer();
    asked = asked_.try_pop();
  }
  if (!asked) return std::nullopt;
  open_[asked->first.serial] = asked->first;
  return std::move(asked->second);
}

void ModbusPort::reply(Ticket ticket, const Reply& reply) {
  const auto* refusal = std::get_if<Refusal>(&reply);
  // The PLC writes this ticket again after the restart. Until then a flash may still be going on.
  if (refusal != nullptr && refusal->code == Refusal::Code::kStopping) return;
  news_.push([ticket](PlcHandshake& handshake) { handshake.flash_is_over(ticket); });
  if (refusal != nullptr && open_.contains(ticket)) tell({open_.at(ticket), refusal->code});
}

void ModbusPort::publish_verdict(const Verdict& verdict, const CellResult& result) {
  const auto own =
      std::ranges::find_if(open_, [&](const auto& job) { return job.second.request_id() == verdict.request_id; });
  if (own != open_.end()) tell({own->second, verdict, result.value(kPowerKey)});
}

void ModbusPort::tell(const PlcAnswer& answer) {
  news_.push([this, answer](PlcHandshake& handshake) {
    tickets_->keep(answer);
    handshake.answer(answer);
  });
  open_.erase(answer.job.serial);
}

void ModbusPort::publish_status(const Status& status) {
  status_.store(status_.load().next(status));
  news_.bell().ring();
}

}  // namespace manysuns
