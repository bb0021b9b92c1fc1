// What a name or a title says of a curve, beside what was measured: "px3 reverse", "0.5 sun, 45 °C", "corrected".
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace manysuns::readers {

/// The rest of a longer name is not read.
inline constexpr std::size_t kLongestName = 200;

/// A forward sweep goes from short circuit towards open circuit.
enum class Direction : std::uint8_t { kUnknown, kForward, kReverse };

enum class Stage : std::uint8_t { kUnstated, kRaw, kCorrected };

struct Tag {
  /// Zero for "dark".
  std::optional<double> suns;
  std::optional<double> temperature_c;
  /// It says "light", with no figure.
  bool lit = false;
  Direction direction = Direction::kUnknown;
  Stage stage = Stage::kUnstated;
  /// The words that say none of that, in lower case.
  std::vector<std::string> words;

  [[nodiscard]] bool states_conditions() const {
    return suns || temperature_c || lit || direction != Direction::kUnknown;
  }
  /// The words, without those such as "scan" that any curve could carry.
  [[nodiscard]] std::string identity() const;
  /// Whether the words are such as "cell a" or "px1".
  [[nodiscard]] bool names_a_device() const;
  /// Takes from `other` what this one leaves open, and its words.
  void add(const Tag& other);
};

Tag read_tag(std::string_view text);

/// Folded, and with "Vext" or "darki" as two words.
std::vector<std::string> split_words(std::string_view text);

inline constexpr std::string_view kDeviceWords =
    "cell zelle px pix pixel device dev dut sample probe module modul panel wafer substrate channel ch serial";

}  // namespace manysuns::readers
