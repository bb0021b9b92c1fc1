#pragma once

#include <functional>
#include <string>

#include "results/event.h"
#include "store/result_store.h"

namespace manysuns {

/// Each alarm that is raised has a note under this, with its message.
inline constexpr const char* kAlarmNotes = "alarm/";

/// What an event leaves in force, so that a start need not read all events. Most have such a note.
std::optional<Note> note_of(const Event& event);

/// The events of a data folder and the signals of its charts, as lines of JSON in order of time. Of the filter, only
/// the bounds of seq and of time count.
void for_each_event(const std::string& folder, const CellFilter& filter,
                    const std::function<void(const std::string&)>& visit);

}  // namespace manysuns
