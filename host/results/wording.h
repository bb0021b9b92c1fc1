// The one place where reasons and causes become words.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "results/reason.h"

namespace manysuns {

/// Of a value, an input, or a key of a tally's reasons.
std::string label_of(std::string_view key);

/// With the value's unit, from a number in the unit that its key ends in.
std::string amount_of(std::string_view key, double value, int digits = 4);

/// As messages have it: "lr_rs.nondistributed_ohm is 0.00162, above the maximum of 0.00145".
std::string reason_text(const Reason& reason);
std::vector<std::string> reason_texts(const std::vector<Reason>& reasons);
/// As an operator reads it: "Rs of the contacts is 1.62 mΩ, above the maximum of 1.45 mΩ".
std::string reason_in_words(const Reason& reason);

std::string_view label_of(Cause cause);
/// What follows "Look at".
std::string_view where_to_look(Cause cause);

}  // namespace manysuns
