// The core library of P4_16: what every program may use, whatever its architecture.

#ifndef _CORE_P4_
#define _CORE_P4_

// A program may add errors of its own with further `error` declarations.
error {
    NoError,
    PacketTooShort,        // The packet ended before `extract`, `lookahead` or `advance` was done.
    NoMatch,               // No case of a `select` applied.
    StackOutOfBounds,      // `next` of a full stack, or `last` of an empty one.
    HeaderTooShort,        // A varbit field was asked to hold more than its maximum.
    ParserTimeout,         // The parser ran for longer than the target allows.
    ParserInvalidArgument  // The target cannot do this, such as extracting part of a byte.
}

// The packet being parsed, and a cursor into it.
extern packet_in {
    // Fills a header of fixed size, makes it valid, and moves the cursor past it.
    void extract<T>(out T hdr);
    // The same for a header with a varbit field, which takes the given number of bits.
    void extract<T>(out T variableSizeHeader, in bit<32> variableFieldSizeInBits);
    // The value at the cursor, which stays where it is.
    T lookahead<T>();
    // Skips bits.
    void advance(in bit<32> sizeInBits);
    // The size of the whole packet, in bytes.
    bit<32> length();
}

// The packet being built.
extern packet_out {
    // Appends a header if it is valid. Of a stack, a union or a struct, appends each part in turn.
    void emit<T>(in T hdr);
}

// Unless `check` holds, sends the parser to `reject` with the error `toSignal`.
extern void verify(in bool check, in error toSignal);

// The default action of a table that names none.
@noWarn("unused")
action NoAction() {}

match_kind {
    exact,    // Every bit is equal.
    ternary,  // The bits under a mask are equal.
    lpm       // A prefix is equal, and the longest prefix wins.
}

// Rejects the program unless `check`, which is known at compile time, holds. Returns `check`.
extern bool static_assert(bool check, string message);
extern bool static_assert(bool check);

#endif
