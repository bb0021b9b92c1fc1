// Keys and reasons as an operator reads them: "Rs of the contacts is 1.62 mΩ", for lr_rs.nondistributed_ohm.
#pragma once

#include <string>
#include <string_view>

namespace manysuns {

/// Of a value, an input, or a key of a tally's reasons.
std::string label_of(std::string_view key);

/// With the value's unit, from a number in the unit that its key ends in.
std::string amount_of(std::string_view key, double value, int digits = 4);

/// One of a verdict's reasons, of this or an earlier release.
std::string reason_in_words(std::string_view reason);

}  // namespace manysuns
