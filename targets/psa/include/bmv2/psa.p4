// PSA as programs for BMv2 include it.
#ifndef __TARGET_BMV2__
#define __TARGET_BMV2__ 1
#endif
#include <psa.p4>
