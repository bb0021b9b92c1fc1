// The requests of the control socket.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>

namespace manysuns {

inline constexpr std::size_t kMostNameBytes = 256;

struct MeasureRequest {
  std::string cell_id;
  /// Empty where the handler gave none, and so cannot retry safely.
  std::string request_id;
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
struct BadRequest {
  std::string why;
};

using ControlRequest = std::variant<BadRequest, MeasureRequest, ReplayRequest, StatusRequest, StartLotRequest,
                                    EndLotRequest, ReloadRecipeRequest, ResetSpcRequest>;

/// An empty `body` stands for one that was too long.
ControlRequest parse_request(const std::optional<std::string>& body);

/// The `code` of an error, for programs.
enum class Refusal : std::uint8_t { kBadRequest, kConflict, kBadRecipe, kBusy, kStopping };

std::string error_reply(Refusal refusal, const std::string& why);

}  // namespace manysuns
