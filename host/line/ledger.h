#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "line/requests.h"
#include "line/tester.h"
#include "results/event.h"

namespace manysuns {

/// So many cells may have a number and not yet be on the disk, before the next flash waits. At
/// `kMostUnsyncedCells`, a request is refused.
inline constexpr std::int64_t kMostUnsyncedToFlash = 256;
/// Requests other than for a new cell, that wait for the disk.
inline constexpr std::int64_t kMostOpenQueries = 1024;

/// All that a line needs of a disk. No call waits: each names what to do afterwards, and `deliver` does it, on the
/// line's thread. Writes are done in the order of their calls.
class Ledger {
 public:
  using Done = std::function<void()>;
  template <class T>
  using Then = std::function<void(T)>;

  Ledger() = default;
  virtual ~Ledger() = default;
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;

  /// Calls whatever is due. Throws once the disk has failed.
  virtual void deliver() = 0;
  [[nodiscard]] virtual std::int64_t synced_seq() const = 0;

  /// Done once the verdict may be sent. Until the cell is filed, another with its seq takes its place.
  virtual void commit(const Verdict& verdict, std::shared_ptr<const Finding> finding, Done done) = 0;
  /// A cell's last word, in order of seq. From this call on, `find_request` knows it. `then` gets the whole result
  /// in the words that are stored.
  virtual void file(const Verdict& verdict, std::shared_ptr<const Finding> finding, Then<std::string_view> then) = 0;
  /// `then` may be called at once, where the disk need not be asked.
  virtual void find_request(const std::string& request_id, Then<std::optional<StoredVerdict>> then) = 0;

  // These two take in all cells up to `last_seq`, and so wait until that one is filed.
  virtual void replay(std::int64_t from_seq, std::int64_t last_seq, Then<ReplayPage> then) = 0;
  virtual void count_lot(const std::string& lot, std::int64_t last_seq, Then<Tally> then) = 0;

  // These are done once they survive a loss of power.
  virtual void record(const Event& event, Done done) = 0;
  /// Reads the recipe anew and keeps its text. It gives the recipe, or what is wrong with it.
  virtual void load_recipe(Then<std::variant<std::shared_ptr<const Recipe>, std::string>> then) = 0;

  /// Makes it the product of `load_recipe`, and keeps its texts ahead of the next event.
  virtual void use_product(const Product& product) = 0;

  /// Only reads. It gives the product, or what is wrong with it.
  virtual void load_product(const std::string& name, Then<std::variant<Product, std::string>> then) = 0;
};

}  // namespace manysuns
