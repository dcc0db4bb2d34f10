// T2NA, the native architecture of Tofino 2. See docs/tofino.md.
#ifndef _TOFINO2_NATIVE_ARCHITECTURE_
#define _TOFINO2_NATIVE_ARCHITECTURE_

#ifndef __TARGET_TOFINO__
#define __TARGET_TOFINO__ 2
#elif __TARGET_TOFINO__ == 1
#error t2na.p4 is for Tofino 2, but the target is Tofino 1: use --target t2na
#endif
#include <tofino/architecture.p4>

#endif
