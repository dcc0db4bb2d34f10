// PSA as programs for BMv2 include it.
#include <psa.p4>
