// TNA, the Tofino Native Architecture. See docs/tofino.md.
#ifndef _TOFINO1_NATIVE_ARCHITECTURE_
#define _TOFINO1_NATIVE_ARCHITECTURE_

#ifndef __TARGET_TOFINO__
#define __TARGET_TOFINO__ 1
#endif
#include <tofino/architecture.p4>

#endif
