#include "line/scheduling.h"

#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <system_error>

#include "support/error.h"
#include "support/files.h"

namespace manysuns {

void Scheduling::apply(std::thread::native_handle_type thread, std::size_t index) const {
  if (!cpus.empty()) {
    const int cpu = cpus[index % cpus.size()];
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(cpu, &set);
    if (const int error = pthread_setaffinity_np(thread, sizeof set, &set); error != 0) {
      fail("--cpus: the system refuses processor {}: {}. They count from 0, and `taskset -cp $$` lists those allowed",
           cpu, std::generic_category().message(error));
    }
  }
  if (priority) {
    const sched_param parameters{*priority};
    if (const int error = pthread_setschedparam(thread, SCHED_FIFO, &parameters); error != 0) {
      fail("--realtime: the system refuses: {}. It needs `ulimit -r {}`, or LimitRTPRIO= in the service",
           std::generic_category().message(error), *priority);
    }
  }
}

void Scheduling::apply_to_memory() const {
  // Pages are locked as they are first touched, or each thread's whole stack would be.
  if (lock_memory && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) != 0) {
    fail(
        "--lock-memory: the system refuses: {}. It needs `ulimit -l unlimited`, or LimitMEMLOCK=infinity in the "
        "service",
        system_error_text());
  }
}

void yield_to_the_line() { setpriority(PRIO_PROCESS, static_cast<id_t>(gettid()), 10); }

}  // namespace manysuns
