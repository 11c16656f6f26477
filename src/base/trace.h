/* Named ranges for nsys. They cost nothing unless a profiler is attached. */
#pragma once

#ifdef ICOSA_WITH_NVTX
#include <nvtx3/nvToolsExt.h>
static inline void trace_begin(const char *name) { nvtxRangePushA(name); }
static inline void trace_end(void) { nvtxRangePop(); }
#else
static inline void trace_begin(const char *name) { (void)name; }
static inline void trace_end(void) {}
#endif
