#pragma once

#include <cstdint>

/// The top function of the test bench: the flash kernel's engine and the imitated cell, side by side.
///
/// Co-simulation records all of a top's input before it starts. So the loop must close inside the top, or a schedule
/// that waits for its own output would pass.
void closed_loop(const uint32_t* flash_table, uint32_t* flash_record, uint32_t step_count);
