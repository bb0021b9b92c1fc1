#include "station/disk_ledger.h"

#include "results/result_json.h"
#include "station/products.h"
#include "store/cell_index.h"

namespace manysuns {
namespace {

/// A cell is written at most three times: judged, taken back, and whole.
constexpr auto kTaskRoom = static_cast<std::size_t>(4 * kMostUnsyncedCells + 2 * kMostOpenQueries);
constexpr std::size_t kRecentRequests = 1024;
constexpr std::int64_t kMostRequestsReadAtStart = 100'000;
constexpr std::int64_t kReplayPage = 1000;

StoredCell stored_cell(const Verdict& verdict, const CellResult& result) {
  return {.seq = verdict.seq,
          .time_us = verdict.time_us,
          .request_id = verdict.request_id,
          .lot = verdict.lot,
          .outcome = verdict.check ? Outcome::kCheck : outcome_of(verdict.measured, verdict.judgement.pass),
          .bin = verdict.judgement.bin,
          .verdict = verdict_text(verdict),
          .details = details_text(result)};
}

}  // namespace

DiskLedger::DiskLedger(Archive& archive, const Doorbell& bell, LedgerOptions options)
    : archive_(archive),
      bell_(bell),
      options_(std::move(options)),
      request_store_(archive.folder(), Access::kRead, archive.log()),
      query_store_(archive.folder(), Access::kRead, archive.log()),
      database_writer_(archive, kTaskRoom, bell, options_.on_stored),
      journal_writer_(kTaskRoom, bell,
                      [this] {
                        if (std::exchange(sync_due_, false)) archive_.journal().sync();
                      }),
      request_reader_(kTaskRoom, bell),
      query_reader_(kTaskRoom, bell) {
  progress_ = database_writer_.progress().get();
  const auto fill_filter = [this]() -> Done {
    query_store_.for_each_request([this](const std::string& request_id) { requests_.add(request_id); });
    return [this] { knows_all_requests_ = true; };
  };
  // A large folder must not hold up the start. Until it is read, the disk is asked about each request.
  if (query_store_.last_seq() - query_store_.first_seq() > kMostRequestsReadAtStart) {
    query_reader_.post(fill_filter);
  } else {
    fill_filter()();
  }
  options_.scheduling.apply(journal_writer_.thread(), options_.first_thread);
  options_.scheduling.apply(request_reader_.thread(), options_.first_thread + 1);
}

void DiskLedger::deliver() {
  for (TaskThread* tasks : {&journal_writer_, &request_reader_, &query_reader_}) tasks->deliver();
  database_writer_.check();
  for (auto waiter = waiters_.begin(); waiter != waiters_.end();) {
    const bool due =
        waiter->seq <= database_writer_.synced_seq() && waiter->entries <= database_writer_.synced_entries();
    if (due) waiter->done();
    waiter = due ? waiters_.erase(waiter) : std::next(waiter);
  }
}

void DiskLedger::write_journal(const StoredCell& cell) {
  archive_.with_room([&] { archive_.journal().write(cell, database_writer_.synced_seq()); });
}

void DiskLedger::commit(const Verdict& verdict, std::shared_ptr<const Finding> finding, Done done) {
  highest_seq_ = std::max(highest_seq_, verdict.seq);
  journal_writer_.post([this, verdict, finding = std::move(finding), done = std::move(done)] {
    write_journal(stored_cell(verdict, finding->result));
    sync_due_ = options_.sync_first;
    return done;
  });
}

void DiskLedger::file(const Verdict& verdict, std::shared_ptr<const Finding> finding, Then<std::string_view> then) {
  if (!verdict.request_id.empty() && recent_.emplace(verdict.request_id, verdict).second) {
    recent_order_.push_back(verdict.request_id);
    requests_.add(verdict.request_id);
  }
  while (recent_order_.size() > kRecentRequests && recent_.at(recent_order_.front()).seq <= synced_seq()) {
    recent_.erase(recent_order_.front());
    recent_order_.pop_front();
  }
  journal_writer_.post([this, verdict, finding = std::move(finding), then = std::move(then)]() -> Done {
    const StoredCell cell = stored_cell(verdict, finding->result);
    // The database first, so that a failure of the journal leaves no gap in what it gets.
    database_writer_.post({cell, finding});
    write_journal(cell);
    return [then, result = cell.result()] { then(result); };
  });
}

void DiskLedger::find_request(const std::string& request_id, Then<std::optional<StoredVerdict>> then) {
  if (const auto found = recent_.find(request_id); found != recent_.end())
    return then(StoredVerdict{found->second.cell_id, verdict_text(found->second)});
  if (knows_all_requests_ && !requests_.may_have(request_id)) return then(std::nullopt);
  request_reader_.post([this, request_id, then = std::move(then)]() -> Done {
    std::optional<StoredVerdict> stored;
    if (const auto text = request_store_.verdict_of_request(request_id))
      stored = StoredVerdict{text_at(Json::parse(*text, nullptr, false), "cell_id"), *text};
    return [then, stored] { then(stored); };
  });
}

void DiskLedger::read_after(std::int64_t seq, TaskThread::Task task) {
  waiters_.push_back({.seq = seq, .done = [this, task = std::move(task)] { query_reader_.post(task); }});
  bell_.ring();
}

void DiskLedger::replay(std::int64_t from_seq, std::int64_t last_seq, Then<ReplayPage> then) {
  read_after(last_seq, [this, from_seq, last_seq, then = std::move(then)]() -> Done {
    const auto page = std::make_shared<ReplayPage>(ReplayPage{.last_seq = last_seq});
    try {
      page->verdicts = query_store_.verdicts(from_seq, last_seq, kReplayPage);
    } catch (const Error& error) {
      // Old cells that cannot be read are no reason to stop sorting new ones.
      page->failure = error.what();
    }
    return [then, page] { then(std::move(*page)); };
  });
}

void DiskLedger::count_lot(const std::string& lot, std::int64_t last_seq, Then<Tally> then) {
  read_after(last_seq, [this, lot, last_seq, then = std::move(then)]() -> Done {
    return [then, tally = query_store_.tally_of_lot(lot, last_seq)] { then(tally); };
  });
}

// By way of the journal's thread, so that it keeps its place among the cells.
void DiskLedger::write_in_turn(WriteJob job, Done done) {
  waiters_.push_back({.entries = ++entries_, .done = std::move(done)});
  journal_writer_.post([this, job = std::move(job)]() -> Done {
    database_writer_.post(job);
    return nullptr;
  });
}

void DiskLedger::load_recipe(Then<std::variant<std::shared_ptr<const Recipe>, std::string>> then) {
  query_reader_.post([this, product = product_, then = std::move(then)]() -> Done {
    try {
      const SettingsText text = product.empty()
                                    ? options_.recipe_source()
                                    : SettingsText::from_file(ProductFiles(options_.products_folder, product).recipe);
      const auto recipe = std::make_shared<const Recipe>(read_recipe(text));
      return [this, then, text, recipe] { write_note(settings_note(text), [then, recipe] { then(recipe); }); };
    } catch (const Error& error) {
      return [then, mistakes = std::string(error.what())] { then(mistakes); };
    }
  });
}

void DiskLedger::use_product(const Product& product) {
  for (const SettingsText& text : product.texts) write_note(settings_note(text));
  product_ = product.name;
}

void DiskLedger::load_product(const std::string& name, Then<std::variant<Product, std::string>> then) {
  query_reader_.post([this, name, then = std::move(then)]() -> Done {
    try {
      return [then, product = read_product(options_.products_folder, name)] { then(product); };
    } catch (const std::runtime_error& error) {
      return [then, mistakes = std::string(error.what())] { then(mistakes); };
    }
  });
}

const DatabaseWriter::Progress& DiskLedger::progress() {
  database_writer_.progress().refresh_unless_busy(progress_);
  return *progress_;
}

void DiskLedger::close() {
  journal_writer_.finish();
  database_writer_.finish();
  database_writer_.check();
  if (synced_seq() >= highest_seq_) archive_.journal().clear(synced_seq());
}

}  // namespace manysuns
