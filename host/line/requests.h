// What a line can be asked, and what it answers, whatever the transport.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "line/status.h"
#include "results/inputs.h"
#include "results/verdict.h"

namespace manysuns {

struct MeasureRequest {
  std::string cell_id;
  /// Empty where the handler gave none, and so cannot retry safely.
  std::string request_id;
  Inputs inputs;
  /// The standard cell is in the nest. Without a `cell_id`, it has the name in its certificate.
  bool check = false;
  /// The reply is `FlashOver`, and not the verdict.
  bool until_flash_over = false;
};
/// It never flashes.
struct VerdictRequest {
  std::string request_id;
};
struct ChangeProductRequest {
  std::string product;
};
struct ReplayRequest {
  std::int64_t from_seq = 1;
};
struct StatusRequest {};
struct StartLotRequest {
  std::string lot;
};
struct EndLotRequest {
  /// Empty for whichever is open. With a name, the request can be repeated.
  std::string lot;
};
struct ReloadRecipeRequest {};
struct ResetSpcRequest {};
struct ChangeBoxRequest {
  std::string bin;
  /// Zero for the one that is full, or else the one that is filling. With a number, the request can be repeated.
  std::int64_t box = 0;
};
struct BadRequest {
  std::string why;
};

using Request =
    std::variant<BadRequest, MeasureRequest, ReplayRequest, StatusRequest, StartLotRequest, EndLotRequest,
                 ReloadRecipeRequest, ResetSpcRequest, ChangeBoxRequest, VerdictRequest, ChangeProductRequest>;

struct Refusal {
  enum class Code : std::uint8_t { kBadRequest, kConflict, kBadRecipe, kBusy, kStopping, kBadProduct, kUnreadable };
  Code code = Code::kBadRequest;
  std::string why;
};
/// No current will flow for this request any more, so the probes may lift.
struct FlashOver {
  std::string cell_id;
  std::string request_id;
};
/// The answer to a repeated request. The line does not look into `text`, which has the bytes that were first sent.
/// It is empty where they are damaged on the disk.
struct StoredVerdict {
  std::string cell_id;
  std::string text;
};
struct ReplayPage {
  /// As they were first sent.
  std::vector<std::string> verdicts;
  std::int64_t last_seq = 0;
  /// Why the page could not be read. Empty where it could.
  std::string failure;
};
struct LotStarted {
  std::string lot;
};
struct LotEnded {
  std::string lot;
  std::int64_t in_flight = 0;
  Tally tally;
};
struct RecipeLoaded {
  std::string name;
  std::string hash;
};
struct ChartsReset {
  std::int64_t baseline_from_seq = 0;
};
struct ProductChanged {
  std::string product;
  RecipeLoaded recipe;
  std::string program_hash;
  std::string calibration_hash;
};
struct BoxChanged {
  std::string bin;
  std::int64_t box = 0;
};

using Reply = std::variant<Refusal, Verdict, StoredVerdict, ReplayPage, Status, LotStarted, LotEnded, RecipeLoaded,
                           ChartsReset, BoxChanged, FlashOver, ProductChanged>;

}  // namespace manysuns
