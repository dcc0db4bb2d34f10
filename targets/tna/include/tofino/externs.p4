// Tofino's externs, but for the registers.
// With `@any_index`, an instance may have `_` for the index's type, as older programs do.

extern T max<T>(in T t1, in T t2);
extern T min<T>(in T t1, in T t2);
// The low half of (src1 ++ src2) >> shift_amount.
#if __TARGET_TOFINO__ == 1
extern void funnel_shift_right<T>(inout T dst, in T src1, in T src2, int shift_amount);
#else
extern void funnel_shift_right<T>(out T dst, in T src1, in T src2, int shift_amount);
#endif
extern bit<32> sizeInBits<H>(in H h);
extern bit<32> sizeInBytes<H>(in H h);
// These two are for the fields that count only once they have been assigned.
extern void invalidate<T>(in T field);
extern bool is_validated<T>(in T field);

// In parsers

extern T port_metadata_unpack<T>(packet_in pkt);  // It passes over all of the port metadata.

// The Internet checksum. `update` is for a deparser, and the rest for a parser.
extern Checksum {
    Checksum();
    void add<T>(in T data);
    void subtract<T>(in T data);
    bool verify();  // True if the checksum of what was added is wrong.
    bit<16> get();  // The sum so far, for `update` to take with the new values of the fields.
    // The same, as it is when the parser ends, and less all that is parsed after this call.
    void subtract_all_and_deposit<T>(out T residual);
    bit<16> update<T>(in T data, @optional in bool zeros_as_ones);
}

// It holds a signed byte.
extern ParserCounter {
    ParserCounter();
    void set<T>(in T value);
    // The field is rotated to the right, masked and added to. To be above `max` is an error.
#if __TARGET_TOFINO__ == 1
    void set<T>(in T field, in bit<8> max, in bit<8> rotate,
                in bit<3> mask,  // The highest bit that is kept.
                in bit<8> add);
#else
    void set<T>(in T field, in bit<8> max, in bit<8> rotate, in bit<8> mask, in bit<8> add);
    // The stack is four deep. `update_with_top` lets a value follow those pushed after it.
    void push<T>(in T value, @optional bool update_with_top);
    void push<T>(in T field, in bit<8> max, in bit<8> rotate, in bit<8> mask, in bit<8> add,
                 @optional bool update_with_top);
    void pop();
#endif
    bool is_zero();
    bool is_negative();
    void increment(in bit<8> value);
    void decrement(in bit<8> value);
}

extern ParserPriority {
    ParserPriority();
    void set(in bit<3> prio);
}

// In controls

// The CRC has the width of T. `msb` keeps its highest bits, and `extended` repeats it.
extern CRCPolynomial<T> {
    CRCPolynomial(T coeff, bool reversed, bool msb, bool extended, T init, T xor);
}
extern Hash<W> {
    Hash(HashAlgorithm_t algo);
    Hash(HashAlgorithm_t algo, CRCPolynomial<_> poly);
    W get<D>(in D data);
}
extern Random<W> {
    Random();
    W get();
}

// A length counts the frame check sequence, and is lessened by `adjust_byte_count`.
#define _ADJUSTMENT @optional in bit<32> adjust_byte_count
#define _ACCOUNTING _TOFINO2(, @optional bool true_egress_accounting)
@noWarn("unused")
extern Counter<W, I> {
    Counter(bit<32> size, CounterType_t type _ACCOUNTING);
    void count(@any_index in I index, _ADJUSTMENT);
}
@noWarn("unused")
extern DirectCounter<W> {
    DirectCounter(CounterType_t type _ACCOUNTING);
    void count(_ADJUSTMENT);
}

// The result is a MeterColor_t, unless the constructor gives other numbers for the colours.
extern Meter<I> {
    Meter(bit<32> size, MeterType_t type _ACCOUNTING);
    Meter(bit<32> size, MeterType_t type, bit<8> red, bit<8> yellow, bit<8> green _ACCOUNTING);
    bit<8> execute(@any_index in I index, in MeterColor_t color, _ADJUSTMENT);
    bit<8> execute(@any_index in I index, _ADJUSTMENT);
}
extern DirectMeter {
    DirectMeter(MeterType_t type _ACCOUNTING);
    DirectMeter(MeterType_t type, bit<8> red, bit<8> yellow, bit<8> green _ACCOUNTING);
    bit<8> execute(in MeterColor_t color, _ADJUSTMENT);
    bit<8> execute(_ADJUSTMENT);
}
#undef _ACCOUNTING
#undef _ADJUSTMENT

// A low-pass filter: a sum or an average of `val` that forgets with time.
extern Lpf<T, I> {
    Lpf(bit<32> size);
    T execute(in T val, @any_index in I index);
}
extern DirectLpf<T> {
    DirectLpf();
    T execute(in T val);
}

// Random early detection: the higher the average of `val`, the likelier is `drop_value`.
extern Wred<T, I> {
    Wred(bit<32> size, bit<8> drop_value, bit<8> no_drop_value);
    bit<8> execute(in T val, @any_index in I index);
}
extern DirectWred<T> {
    DirectWred(bit<8> drop_value, bit<8> no_drop_value);
    bit<8> execute(in T val);
}

extern ActionProfile {
    ActionProfile(bit<32> size);
}

// These say how the chip holds a table, which makes no difference to a lookup.
extern Atcam {
    Atcam(@optional bit<32> number_partitions);
}
extern Alpm {
    Alpm(@optional bit<32> number_partitions, @optional bit<32> subtrees_per_partition,
         @optional bit<32> atcam_subset_width, @optional bit<32> shift_granularity);
}
_TOFINO2(extern IdleTimeout { IdleTimeout(); })

// In deparsers. Given a type, each acts only if the deparser's metadata holds that type.

extern Mirror {
    Mirror();
    Mirror(MirrorType_t mirror_type);
    void emit(in MirrorId_t session_id);
    void emit<T>(in MirrorId_t session_id, in T hdr);  // `hdr` goes in front of the copy.
}
extern Resubmit {
    Resubmit();
    Resubmit(ResubmitType_t resubmit_type);
    void emit();
    void emit<T>(in T hdr);  // `hdr` takes the place of the port metadata.
}
extern Digest<T> {
    Digest();
    Digest(DigestType_t digest_type);
    void pack(in T data);
}
#if __TARGET_TOFINO__ == 2
extern Pktgen {
    Pktgen();
    void emit<T>(in T hdr);  // Triggers the packet generator, which is given `hdr`.
}
#endif
