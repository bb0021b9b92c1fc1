// The kernel's source, the front end's logic, the converters' pins and the twin's analogue world, in one loop.
#include <fmt/core.h>

#include <deque>
#include <random>

#include "quality/recipes/judge.h"
#include "sources/twin/analogue_world.h"
#include "tests/common/helpers.h"
#include "tests/common/twin_station.h"
#include "tests/fabric/board.h"

namespace manysuns::test {
namespace {

/// A station whose twin lies behind the board.
class WiredStation {
 public:
  using Hook = std::function<void(std::size_t beat)>;

  explicit WiredStation(const std::string& cell_type = "perc")
      : feed{.cell_type = cell_type, .seed = 5, .defect_rate = 0}, twin(feed) {
    board.thermometer.temperature_c = world().answer({}).temperature / 100.0;
    board.start_up();
  }

  /// The first cell of the feed, flashed through the board. The hooks may let cycles pass, or throw.
  Json flash(const Hook& before_sending = {}, const Hook& before_receiving = {}) {
    board.run(20 * pins::kCyclesPerSample);
    board.world = [analogue = world()](const fabric::DacBeat& held) mutable { return analogue.answer(held); };
    board.run_to_tick();
    board.run(pins::kCyclesPerSample / 2);
    std::size_t index = 0;
    capture = play([&](const fabric::DacBeat& beat) {
      if (before_sending) before_sending(index);
      board.send(beat);
      if (before_receiving) before_receiving(index);
      ++index;
      return board.receive();
    });
    for (const pins::Rule& rule : board.rules.all) EXPECT_FALSE(rule.broken()) << rule.name;
    return details_json(twin.evaluator.evaluate(capture, RecordChecker(twin.setup.program).check(capture)));
  }

  /// The same flash with no board, but a plain delay of the stated latency.
  Capture flash_with_a_delay() {
    twin::AnalogueWorld analogue = world();
    std::deque<fabric::DacBeat> delay(fabric::kLatencySamples);
    memory_ = std::make_unique<fabric::FlashMemory>();
    return play([&](const fabric::DacBeat& beat) {
      delay.push_back(beat);
      const fabric::AdcBeat answer = analogue.answer(delay.front());
      delay.pop_front();
      return answer;
    });
  }

  twin::FeedOptions feed;
  TwinStation twin;
  pins::Board board{twin::kSerial};
  Capture capture;

 private:
  [[nodiscard]] twin::AnalogueWorld world() const {
    twin::Nest nest = twin::feed(feed, 0);
    nest.front_end.latency_samples = 0;
    return {nest, 0, twin.setup.program.longest_samples()};
  }

  Capture play(const std::function<fabric::AdcBeat(const fabric::DacBeat&)>& trade) {
    const Launch launch = make_launch(twin.setup.program, twin.setup.station);
    twin::AdcStream adc("adc");
    twin::DacStream dac("dac");
    adc.on_empty([&] { adc.write(trade(dac.read())); });
    Capture result;
    fabric::run_flash(launch.table.data(), result.words.data(), launch.registers, adc, dac, *memory_);
    result.word_count = fabric::record_words(Record(result.words).header().point_count);
    return result;
  }

  std::unique_ptr<fabric::FlashMemory> memory_ = std::make_unique<fabric::FlashMemory>();
};

class WholeFlash : public ::testing::TestWithParam<std::string_view> {};
INSTANTIATE_TEST_SUITE_P(ClosedLoop, WholeFlash, ::testing::ValuesIn(twin::kCellTypes),
                         [](const auto& each) { return std::string(each.param); });

TEST_P(WholeFlash, GivesTheTwinsVerdictThoughBothStreamsStall) {
  const std::string type(GetParam());
  WiredStation station(type);
  // The two stalls of a beat add up to anything that the kernel is allowed.
  std::mt19937 engine(2);
  std::size_t spent = 0;
  const Json result = station.flash(
      [&](std::size_t beat) { station.board.run(beat == 0 ? 0 : engine() % (fabric::kCyclesForABeat - spent + 1)); },
      [&](std::size_t) {
        while (!station.board.has_answer()) station.board.run(1);
        station.board.run(spent = engine() % (fabric::kCyclesForABeat + 1));
      });
  ASSERT_TRUE(result["not_measured"].is_null()) << result["not_measured"];
  const Json wanted = station.twin.next();

  const Recipe recipe = read_recipe(SettingsText::built_in("recipes/" + type + ".toml"));
  EXPECT_TRUE(judge(recipe, result_to_judge(result)).pass);
  EXPECT_EQ(judge(recipe, result_to_judge(result)).bin, judge(recipe, result_to_judge(wanted)).bin);
  for (const auto& [key, truth, percent] :
       {std::tuple("iv.pmp_w", "pmp_w", 0.02), {"turek.rs_mpp_ohm", "rs_mpp_ohm", 0.5}}) {
    const double off = percent_off(number_at(result, key), *number_at(wanted, key));
    EXPECT_LT(off, percent) << key;
    fmt::print("{:<7} {:<17} {:.4f} % from the twin's result, {:.4f} % from its truth\n", type, key, off,
               percent_off(number_at(result, key), wanted["truth"][truth]));
  }
  EXPECT_TRUE(station.capture.words == station.flash_with_a_delay().words) << "the board is more than a delay";
  station.board.run(pins::kCyclesPerSample);
  EXPECT_TRUE(station.board.is_safe());
}

constexpr std::size_t kMidFlash = 1500;

TEST(ClosedLoop, AStallThatCostsASampleCostsTheCellAndNeverGivesAResult) {
  WiredStation station;
  for (const int samples : {1, 5, 50}) {
    const WiredStation::Hook stall = [&](std::size_t beat) {
      if (beat == kMidFlash) station.board.run((samples + 1) * pins::kCyclesPerSample);
    };
    for (const Json& result : {station.flash(stall, {}), station.flash({}, stall)}) {
      EXPECT_THAT(text_at(result, "not_measured.detail"), HasSubstr("samples were lost")) << samples;
      EXPECT_TRUE(result["stc"]["pmp_w"].is_null());
    }
  }
}

TEST(ClosedLoop, AnOpeningOfTheInterlockEndsTheFlashWithItsCause) {
  WiredStation station;
  const Json result = station.flash([&](std::size_t beat) {
    if (beat != kMidFlash) return;
    ASSERT_FALSE(station.board.is_safe());
    station.board.interlock_closed = false;
    station.board.run(3);
    EXPECT_TRUE(station.board.is_safe());
    station.board.interlock_closed = true;
  });
  EXPECT_EQ(text_at(result, "not_measured.cause"), "interlock");
  EXPECT_EQ(Record(station.capture.words).header().sample_count, kMidFlash);
}

TEST(ClosedLoop, ACellWithNoTemperatureIsNotMeasured) {
  WiredStation station;
  station.board.thermometer.thermocouple_is_open = true;
  station.board.run(2 * pins::Max31856::kConversionNs / pins::kCycleNs);
  const Json result = station.flash();
  EXPECT_EQ(text_at(result, "not_measured.detail"), "the thermometer gives no reading");
  EXPECT_THAT(to_text(result), Not(HasSubstr("-327.6")));
}

TEST(ClosedLoop, AfterAKernelThatStoppedOrAResetTheNextCellIsMeasured) {
  WiredStation station;
  pins::Board& board = station.board;
  const auto stop = [&](std::size_t beat) {
    if (beat == kMidFlash) throw std::runtime_error("stopped");
  };
  ASSERT_EQ(error_of([&] { station.flash(stop); }), "stopped");
  EXPECT_FALSE(board.is_safe());
  board.run(10 * pins::kCyclesPerSample);
  EXPECT_TRUE(board.is_safe());

  // This time a beat is left unanswered.
  ASSERT_EQ(error_of([&] { station.flash({}, stop); }), "stopped");
  EXPECT_FALSE(board.is_safe());
  board.set_reset(true);
  EXPECT_TRUE(board.is_safe());
  board.run(16);
  board.set_reset(false);

  const Json result = station.flash();
  EXPECT_LT(percent_off(number_at(result, "iv.pmp_w"), *number_at(station.twin.next(), "iv.pmp_w")), 0.02);
}

}  // namespace
}  // namespace manysuns::test
