#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <cstdlib>

namespace manysuns::test {

/// Checks a property with RapidCheck, from a fixed seed unless RC_PARAMS gives another.
template <class Property>
void for_all(Property property) {
  setenv("RC_PARAMS", "seed=1", 0);  // NOLINT(concurrency-mt-unsafe): no other thread runs yet.
  EXPECT_TRUE(rc::check(property));
}

/// From `low` up to and with `high`, over the whole range from the first case on.
template <class T>
T pick(T low, T high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<T>(low, high + 1));
}
inline double pick_real(double low, double high) { return low + (high - low) * 1e-6 * pick(0, 1'000'000); }
inline double pick_log(double low, double high) { return std::exp(pick_real(std::log(low), std::log(high))); }

}  // namespace manysuns::test
