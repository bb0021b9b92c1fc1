#include "store/archive.h"

#include "station/alarms.h"
#include "store/backup.h"
#include "support/clock.h"
#include "support/hash.h"
#include "tests/common/helpers.h"
#include "tests/common/twin_station.h"

namespace manysuns::test {
namespace {

namespace fs = std::filesystem;

class DataFolder : public ::testing::Test {
 protected:
  /// Results of the twin in turn, with verdicts of the real size, a second apart and up to now.
  void add_cells(Archive& archive, std::int64_t count, bool with_flashes = false) {
    static const std::vector<std::string> results = [] {
      TwinStation twin({});
      std::vector<std::string> all(7);
      for (std::string& details : all) details = to_text(twin.next());
      return all;
    }();
    const std::vector<std::uint32_t> words(5000, 7);
    std::vector<StoredCell> cells;
    std::vector<RawFlash> flashes;
    for (std::int64_t seq = archive.results().last_seq() + 1; std::ssize(cells) < count; ++seq) {
      const Verdict verdict{.seq = seq,
                            .cell_id = short_hash(std::to_string(seq)),
                            .request_id = short_hash(std::to_string(-seq)),
                            .lot = "L",
                            .time_us = utc_us() - 1'000'000 * (count - std::ssize(cells))};
      cells.push_back({seq, verdict.time_us, verdict.request_id, "L", Outcome::kPass, "A", verdict_text(verdict),
                       results[seq % results.size()]});
      if (with_flashes) flashes.push_back({seq, words});
    }
    archive.keep(cells, {});
    archive.keep_flashes(flashes);
    added.insert(added.end(), cells.begin(), cells.end());
  }

  static std::vector<StoredCell> cells_of(const std::string& path) {
    std::vector<StoredCell> cells;
    ResultStore(path, Access::kRead).for_each({}, [&](const StoredCell& cell) { cells.push_back(cell); });
    return cells;
  }

  [[nodiscard]] std::uintmax_t bytes_of(const std::string& name) const {
    return fs::file_size(fs::path(data) / name) + fs::file_size(fs::path(data) / (name + "-wal"));
  }

  TempFolder folder;
  std::string data = folder / "data";
  std::vector<StoredCell> added;
};

TEST_F(DataFolder, ACellTakesUnder2000BytesAndComesBackExactly) {
  {
    Archive archive({.folder = data});
    add_cells(archive, 700);
  }
  EXPECT_LT(bytes_of("results.sqlite"), 700U * 2000);
  EXPECT_TRUE(cells_of(data) == added);
}

TEST_F(DataFolder, AFlippedBitInTheDictionaryCostsNoCellAndNeverBecomesAnotherNumber) {
  {
    Archive archive({.folder = data});
    add_cells(archive, 3);
  }
  const auto sound = cells_of(data);
  const auto flip = [&](const char* column) {
    ResultStore(data, Access::kWrite)
        .database()
        .execute(fmt::format(R"(UPDATE dictionaries SET {0} = replace({0}, '"area_cm2":3', '"area_cm2":2'))", column));
  };
  flip("content");
  EXPECT_TRUE(cells_of(data) == sound);
  flip("spare");
  std::string log;
  ResultStore(data, Access::kRead, [&](const std::string& line) {
    log += line;
  }).for_each({}, [](const StoredCell& cell) { ADD_FAILURE() << cell.seq; });
  EXPECT_THAT(log, HasSubstr("results.sqlite: the stored result of cell 1 is damaged"));
}

TEST_F(DataFolder, LowerCapsPruneInSmallStepsAndGiveTheSpaceBack) {
  {
    Archive archive({.folder = data});
    add_cells(archive, 2500);
    add_cells(archive, 500, true);
  }
  const std::uintmax_t before = bytes_of("results.sqlite") + bytes_of("flashes.sqlite");
  {
    Archive archive({.folder = data, .most_result_bytes = 500'000, .most_flash_bytes = 1'000'000});
    for (std::int64_t first = 1; archive.tidy(); first = archive.results().first_seq()) {
      EXPECT_LE(archive.results().first_seq() - first, 500);
      EXPECT_LT(bytes_of("results.sqlite") + bytes_of("flashes.sqlite"), before + 6'000'000);
    }
    EXPECT_LT(fs::file_size(data + "/results.sqlite"), 800'000U);
    EXPECT_LT(fs::file_size(data + "/flashes.sqlite"), 1'400'000U);
    EXPECT_EQ(archive.results().tally_of_lot("L").passed, 3000);
  }
  const std::vector<StoredCell> kept = cells_of(data);
  EXPECT_GT(kept.size(), 250U);
  EXPECT_TRUE(std::ranges::equal(kept, std::span(added).last(kept.size())));
  EXPECT_EQ(FlashStore(data, Access::kRead).seqs().front(), 2951);
}

TEST_F(DataFolder, TheFilesOfTheFirstReleaseShrinkToo) {
  fs::copy(source_path("tests/releases/0.1.0/data"), data);
  {
    Archive archive({.folder = data, .most_flash_bytes = 0});
    while (archive.tidy()) {
    }
    EXPECT_TRUE(archive.results().database().can_shrink());
  }
  EXPECT_LT(bytes_of("flashes.sqlite"), 20'000U);
}

TEST_F(DataFolder, TheDaysLeftFollowThePaceAndRaiseAnAlarmInGoodTime) {
  Archive archive({.folder = data});
  add_cells(archive, 1000);
  DiskUse use = archive.disk_use();
  const double bytes_a_day = 86.4 * static_cast<double>(use.result_bytes);
  EXPECT_LT(percent_off(use.days_left, static_cast<double>(use.free_bytes) / bytes_a_day), 6);
  use.short_of_room = false;
  use.days_left = 15;
  EXPECT_THAT(disk_alarms(use), IsEmpty());
  use.days_left = 13;
  EXPECT_THAT(disk_alarms(use).at(0).message, HasSubstr("full in 13.0 days"));

  Archive capped({.folder = folder / "capped", .most_result_bytes = 1'000'000});
  add_cells(capped, 10);
  EXPECT_EQ(capped.disk_use().days_left, std::nullopt);
}

TEST_F(DataFolder, ABackupHasTheJournalsCellsAndStartsASeriesOfItsOwn) {
  Archive archive({.folder = data});
  add_cells(archive, 5, true);
  added.push_back({6, 0, "", "", Outcome::kFail, "B", R"({"a":1})", R"({"b":2})"});
  archive.journal().write(added.back(), 5);
  EXPECT_EQ(back_up(data, folder / "copy", true).last_seq, 6);
  EXPECT_TRUE(cells_of(folder / "copy") == added);
  EXPECT_THAT(error_of([&] { back_up(data, folder / "copy", false); }), HasSubstr("exists already"));

  const FolderIdentity restored = Archive({.folder = folder / "copy"}).identity();
  EXPECT_NE(restored.id, archive.identity().id);
  EXPECT_EQ(restored.earlier_id, archive.identity().id);
  EXPECT_EQ(restored.earlier_last_seq, 6);
  EXPECT_EQ(Archive({.folder = folder / "copy"}).identity().id, restored.id);
  EXPECT_EQ(FlashStore(folder / "copy", Access::kRead).last_seq(), 5);
}

TEST_F(DataFolder, OlderResultsThatArePutBackAreNoticedByAnyOneOtherFile) {
  for (const std::string witness : {"results.journal", "flashes", "charts"}) {
    SCOPED_TRACE(witness);
    fs::remove_all(data);
    fs::remove(folder / "old");
    std::string id;
    {
      Archive archive({.folder = data});
      id = archive.identity().id;
      add_cells(archive, 3, true);
      archive.results().database().copy_to(folder / "old");
      add_cells(archive, 4, true);
      archive.charts().save("mqtt/broker", R"({"seq":7,"signals":0})");
      archive.journal().clear(7);
    }
    for (const auto& entry : fs::directory_iterator(data)) {
      if (!entry.path().filename().string().starts_with(witness)) fs::remove(entry);
    }
    fs::copy(folder / "old", data + "/results.sqlite");
    Archive archive({.folder = data});
    EXPECT_EQ(archive.identity().earlier_id, id);
    EXPECT_EQ(archive.identity().earlier_last_seq, 3);
    EXPECT_LE(archive.charts().last_seq(), 3);
    EXPECT_LE(FlashStore(data, Access::kRead).last_seq(), 3);
  }
}

}  // namespace
}  // namespace manysuns::test
