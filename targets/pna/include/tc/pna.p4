// PNA 0.7, which has no pre-control, with the socket buffer of Linux's traffic control.
#define _FOR_TC
#include <pna.p4>
#undef _FOR_TC
