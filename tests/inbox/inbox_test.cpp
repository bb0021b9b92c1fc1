// Real files, with a false clock. Each test runs on a folder that sends events, and on one that sends none, as a share.
#include "sources/folder/inbox.h"

#include <fmt/core.h>

#include <fstream>

#include "line/cell_analyzer.h"
#include "sources/folder/file_names.h"
#include "sources/replay/stored_curves.h"
#include "support/clock.h"
#include "tests/common/helpers.h"

namespace manysuns::test {
namespace {

namespace fs = std::filesystem;

/// A diode of 10 A at this light, with no resistance, as a tester would write it.
std::string curve_file(double suns = 1, double isc_a = 10) {
  std::string text = "# temperature_c: 25\nsuns,voltage_v,current_a\n";
  for (int mv = 0; mv <= 720; mv += 4)
    text += fmt::format("{},{:.3f},{:+.6f}\n", suns, 1e-3 * mv, suns * isc_a - 1e-11 * std::expm1(mv / 25.69));
  return text;
}

class TestersFolder : public ::testing::TestWithParam<bool> {
 protected:
  void start() {
    inbox.emplace(options, [this](const std::string& mark) { return marks.contains(mark); }, [](const std::string&) {});
  }

  /// The cells that come in so many seconds, each with its cause where it was not measured.
  std::vector<std::string> run_for(double seconds) {
    if (!inbox) start();
    std::vector<std::string> names;
    for (const std::int64_t end_ns = now_ns + std::llround(seconds * 1e9); now_ns < end_ns;) {
      if (auto cell = inbox->step(now_ns)) {
        last = std::move(*cell);
        marks.insert({last.name.request_id.substr(5, 16), last.name.request_id.substr(21)});
        const auto& fault = last.read.cell.fault;
        names.push_back(last.name.cell_id + (fault ? " " + std::string(fault->name()) : ""));
      }
      now_ns = std::clamp(inbox->wake_ns(), now_ns, end_ns);
    }
    return names;
  }

  std::optional<double> isc_of_last() { return CellAnalyzer(SourceSetup()).begin(last.read.cell).value("stc.isc_a"); }

  void append(const std::string& name, const std::string& text) { std::ofstream(folder / name, std::ios::app) << text; }
  void rewrite(const std::string& name, const std::string& text) {
    const auto before = fs::last_write_time(folder / name);
    std::ofstream(folder / name) << text;
    fs::last_write_time(folder / name, before + std::chrono::seconds(1));
  }

  TempFolder folder;
  FolderOptions options{.folder = folder / ".", .use_events = GetParam()};
  std::set<std::string> marks;
  std::optional<Inbox> inbox;
  InboxCell last;
  std::int64_t now_ns = 1'000'000'000'000;
};
INSTANTIATE_TEST_SUITE_P(Inbox, TestersFolder, ::testing::Bool(),
                         [](const auto& each) { return each.param ? "Local" : "Share"; });

TEST_P(TestersFolder, GivesEachFileOnceThroughRestartsAndCopiesAndAgainWhenItsContentChanges) {
  append("a.csv", curve_file());
  for (const char* litter : {".a.csv.swp", "b.csv.TMP", "~$c.xlsx", "Thumbs.db"}) append(litter, "x");
  fs::create_directory(folder / "old");
  EXPECT_THAT(run_for(10), ElementsAre("a"));
  EXPECT_LT(percent_off(isc_of_last(), 10), 1e-3);
  append("b.1.csv", curve_file());
  EXPECT_THAT(run_for(1.5), ElementsAre("b.1"));
  rewrite("a.csv", curve_file());
  start();
  EXPECT_THAT(run_for(10), IsEmpty());
  rewrite("a.csv", curve_file(1, 9));
  EXPECT_THAT(run_for(10), ElementsAre("a"));
  EXPECT_LT(percent_off(isc_of_last(), 9), 1e-3);
}

TEST_P(TestersFolder, AFileThatGrowsOrLooksCutShortWaits) {
  const std::string text = curve_file();
  append("first.csv", text);
  EXPECT_THAT(run_for(2), ElementsAre("first"));
  // Inside the header, at the end of a row past the maximum power, and inside the last number.
  std::size_t written = 0;
  for (const std::size_t cut : {std::size_t{25}, text.find("1,0.628"), text.size() - 4}) {
    append("slow.csv", text.substr(written, cut - written));
    written = cut;
    EXPECT_THAT(run_for(3), IsEmpty()) << cut;
  }
  append("slow.csv", text.substr(written));
  EXPECT_THAT(run_for(60), ElementsAre("slow"));
}

TEST_P(TestersFolder, AReadErrorThatMayPassRaisesAnAlarmAndGivesNoVerdict) {
  // Like a share that has failed, this file can be looked at, and gives EIO when it is read.
  fs::create_symlink("/proc/self/mem", folder / "a.csv");
  EXPECT_THAT(run_for(60), IsEmpty());
  EXPECT_THAT(inbox->alarms().at(0).message, HasSubstr("Input/output error"));
  fs::remove(folder / "a.csv");
  append("a.csv", curve_file());
  EXPECT_THAT(run_for(10), ElementsAre("a"));
  EXPECT_THAT(inbox->alarms(), IsEmpty());
}

TEST_P(TestersFolder, AShareThatWasNeverMountedRaisesAnAlarm) {
  TempFolder settings;
  options.mount_table =
      settings.write("fstab", fmt::format("/dev/sda1 / ext4 defaults 0 1\n//tester/out {} cifs ro 0 0\n",
                                          fs::canonical(folder / ".").string()));
  run_for(1);
  EXPECT_THAT(inbox->alarms().at(0).message, HasSubstr("its share is not mounted"));
}

TEST(FolderWatch, AFileWhoseTimeIsSetAfterClosingDoesNotSeemOpen) {
  TempFolder folder;
  const FolderOptions options{.folder = folder / "."};
  FolderWatch watch(options, [](const std::string&) {});
  watch.look(0);
  fs::last_write_time(folder.write("closed.csv", "x"), fs::file_time_type::clock::now());
  std::ofstream still_open(folder / "open.csv");
  still_open << "x" << std::flush;
  watch.look(1);
  // Only the events speak of a file that cannot be leased, such as another user's.
  EXPECT_FALSE(watch.seems_open("closed.csv"));
  EXPECT_TRUE(watch.seems_open("open.csv"));
}

TEST_P(TestersFolder, AnUnreadableFileIsNotMeasuredWithTheReadersMessage) {
  append("bad.csv", "the tester had an error\n");
  append("good.csv", curve_file());
  EXPECT_THAT(run_for(6), ElementsAre("good", "bad unreadable"));
  EXPECT_THAT(last.read.cell.fault->detail, StartsWith("bad.csv"));
  append("empty.csv", "");
  EXPECT_THAT(run_for(40), ElementsAre("empty unreadable"));
}

TEST_P(TestersFolder, ACellOfSeveralFilesWaitsForAllAndNeverMixesTwoTestsUnasked) {
  options.patterns = {"*.csv", "*_dark.csv"};
  append("A.csv", curve_file());
  append("notes.txt", "x");
  EXPECT_THAT(run_for(20), IsEmpty());
  append("A_DARK.csv", curve_file(0));
  EXPECT_THAT(run_for(2), ElementsAre("A"));
  EXPECT_EQ(last.read.cell.files.size(), 2U);

  rewrite("A.csv", curve_file(1, 9));
  EXPECT_THAT(run_for(20), IsEmpty());
  rewrite("A_DARK.csv", curve_file(0));
  EXPECT_THAT(run_for(2), ElementsAre("A"));

  append("B.csv", curve_file());
  EXPECT_THAT(run_for(31), ElementsAre("B missing_file"));
  EXPECT_EQ(last.read.cell.fault->detail, "B_dark.csv did not come within 30 s");
  start();
  EXPECT_THAT(run_for(60), IsEmpty());
}

TEST_P(TestersFolder, AFolderThatIsLostRaisesAnAlarmAndRepeatsNothingWhenItIsBack) {
  fs::create_directory(options.folder = folder / "in");
  append("in/a.csv", curve_file());
  EXPECT_THAT(run_for(2), ElementsAre("a"));
  fs::rename(folder / "in", folder / "away");
  append("away/b.csv", curve_file());
  EXPECT_THAT(run_for(2), IsEmpty());
  EXPECT_EQ(inbox->alarms().at(0).code, "folder_lost");
  fs::rename(folder / "away", folder / "in");
  EXPECT_THAT(run_for(10), ElementsAre("b"));
  EXPECT_THAT(inbox->alarms(), IsEmpty());
}

TEST_P(TestersFolder, ANewCellGoesBeforeABacklogAndOldFilesCanBePassedOver) {
  for (int i = 0; i < 300; ++i) append(fmt::format("old{}.csv", i), "x");
  start();
  inbox->step(now_ns);
  append("new.csv", curve_file());
  inbox->step(now_ns += 900'000'000);
  now_ns += 10'000'000'000;
  const std::vector<std::string> names = run_for(1);
  EXPECT_EQ(names.size(), 301U);
  EXPECT_EQ(names.at(0), "new");

  marks.clear();
  options.since_us = utc_us() + 1'000'000;
  start();
  EXPECT_THAT(run_for(10), IsEmpty());
}

TEST_P(TestersFolder, WhereTheSystemTellsAFileThatIsOpenWaitsHoweverLong) {
  std::ofstream writer(folder / "open.csv");
  run_for(0.1);
  writer << curve_file() << std::flush;
  if (!GetParam()) {
    EXPECT_THAT(run_for(2), ElementsAre("open"));
    return;
  }
  EXPECT_THAT(run_for(25), IsEmpty());
  if (inbox->watch().writer_of("open.csv") == Writer::kHasItOpen) {
    EXPECT_THAT(run_for(100), IsEmpty());
    EXPECT_EQ(inbox->alarms().at(0).code, "file_open");
  }
  writer.close();
  EXPECT_THAT(run_for(2), ElementsAre("open"));
  EXPECT_THAT(inbox->alarms(), IsEmpty());
}

TEST_P(TestersFolder, TheNextFileIsFoundWithoutAListing) {
  for (int i = 0; i < 3000; ++i) append(fmt::format("old{}.csv", i), "");
  append("c099.csv", "x");
  // No time passes, so no listing falls due.
  FolderWatch watch(options, [](const std::string&) {});
  watch.look(now_ns);
  rewrite("c099.csv", "");
  watch.look_at("c099.csv");
  const std::int64_t before = watch.effort();
  append("c100.csv", "");
  const std::vector<FileChange> changes = watch.look(now_ns);
  ASSERT_EQ(changes.size(), 1U);
  EXPECT_EQ(changes[0].name, "c100.csv");
  EXPECT_LT(watch.effort() - before, 100);
}

TEST(FileNames, HaveSuccessors) {
  for (const auto& [name, next] :
       {std::pair("L7-0099.mp3", "L7-0100.mp3"), {"99", "100"}, {"c9_a.csv", "c10_a.csv"}, {"a.csv", ""}})
    EXPECT_EQ(successor_of(name), next);
}

TEST(StoredCurves, OnlyAStackNeedsTheSecondVersion) {
  StoredFlash curves;
  EXPECT_EQ(curves_record(curves).at(1), 1);
  curves.measurement.junctions = 2;
  EXPECT_EQ(curves_record(curves).at(1), 2);
  EXPECT_EQ(read_curves_record(curves_record(curves)).measurement.junctions, 2);
}

TEST(StoredCurves, ComeBackAsTheyWereAndARecordThatIsCutIsRefused) {
  const StoredFlash curves{{330,
                            std::nullopt,
                            72,
                            {{0.5, 0.1, {1, 2}, {3, 4}}, {}},
                            {{{5}, {}, {6}}},
                            {{7, 8}},
                            {{1}, {2}, {}, {3}, {4}},
                            130},
                           {1e-3, 1.1}};
  std::vector<std::uint32_t> words = curves_record(curves);
  const StoredFlash back = read_curves_record(words);
  EXPECT_EQ(curves_record(back), words);
  EXPECT_EQ(back.measurement.cells_in_series, 72);
  EXPECT_FALSE(back.measurement.temperature_c);
  EXPECT_THAT(back.measurement.curves.at(0).current_a, ElementsAre(3, 4));
  for (words.pop_back(); words.size() >= 2; words.pop_back())
    EXPECT_THAT(error_of([&] { read_curves_record(words); }), HasSubstr("the stored curves are"));
}

}  // namespace
}  // namespace manysuns::test
