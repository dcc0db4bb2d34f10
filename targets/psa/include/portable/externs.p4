// What PSA and PNA have in common. `_ARCH(Name)` is `PSA_Name` or `PNA_Name`.
typedef error ParserError_t;

match_kind { range, selector, optional }

#ifdef _FOR_TC
enum _ARCH(IdleTimeout_t) { NO_TIMEOUT, NOTIFY_CONTROL, AUTO_DELETE }
#else
enum _ARCH(IdleTimeout_t) { NO_TIMEOUT, NOTIFY_CONTROL }
#endif
enum _ARCH(CounterType_t) { PACKETS, BYTES, PACKETS_AND_BYTES }
enum _ARCH(MeterType_t) { PACKETS, BYTES }
enum _ARCH(MeterColor_t) { RED, GREEN, YELLOW }

extern Hash<O> {
    Hash(_ARCH(HashAlgorithm_t) algo);
    @pure O get_hash<D>(in D data);
    @pure O get_hash<T, D>(in T base, in D data, in T max);  // base + hash % max
}

// Both checksums start afresh for each packet.
extern Checksum<W> {
    Checksum(_ARCH(HashAlgorithm_t) hash);
    void clear();
    void update<T>(in T data);
    @noSideEffects W get();
}
extern InternetChecksum {
    InternetChecksum();
    void clear();
    void add<T>(in T data);
    void subtract<T>(in T data);
    @noSideEffects bit<16> get();
    @noSideEffects bit<16> get_state();
    void set_state(in bit<16> checksum_state);
}

// A network card cannot always know a packet's length, so its programs may state it.
#if defined(__PNA_P4__) && !defined(_FOR_DPDK) && !defined(_FOR_TC)
#define _HAS_OPTIONAL_LENGTH
#endif
@noWarn("unused")
extern Counter<W, S> {
    Counter(bit<32> n_counters, _ARCH(CounterType_t) type);
#ifdef _HAS_OPTIONAL_LENGTH
    void count(in S index, @optional in bit<32> increment);
#else
    void count(in S index);
#endif
#ifdef _FOR_DPDK
    void count(in S index, in bit<32> pkt_len);
#endif
}
@noWarn("unused")
extern DirectCounter<W> {
    DirectCounter(_ARCH(CounterType_t) type);
#ifdef _HAS_OPTIONAL_LENGTH
    void count(@optional in bit<32> increment);
#else
    void count();
#endif
#ifdef _FOR_DPDK
    void count(in bit<32> pkt_len);
#endif
}

// With `color`, a meter never gives a better colour than that.
#define _COLOR _ARCH(MeterColor_t)
extern Meter<S> {
    Meter(bit<32> n_meters, _ARCH(MeterType_t) type);
    _COLOR execute(in S index, in _COLOR color);
    _COLOR execute(in S index);
#ifdef _FOR_DPDK
    _COLOR dpdk_execute(in S index, in _COLOR color, in bit<32> pkt_len);
    _COLOR dpdk_execute(in S index, in bit<32> pkt_len);
#endif
}
extern DirectMeter {
    DirectMeter(_ARCH(MeterType_t) type);
#ifdef _HAS_OPTIONAL_LENGTH
    _COLOR execute(in _COLOR color, @optional in bit<32> pkt_len);
    _COLOR execute(@optional in bit<32> pkt_len);
#else
    _COLOR execute(in _COLOR color);
    _COLOR execute();
#endif
#ifdef _FOR_DPDK
    _COLOR dpdk_execute(in _COLOR color, in bit<32> pkt_len);
    _COLOR dpdk_execute(in bit<32> pkt_len);
#endif
}
#undef _COLOR
#undef _HAS_OPTIONAL_LENGTH

extern Register<T, S> {
    Register(bit<32> size);
    Register(bit<32> size, T initial_value);
    @noSideEffects T read(in S index);
    void write(in S index, in T value);
}
extern Random<T> {
    Random(T min, T max);  // Both ends are included.
    T read();
}
extern ActionProfile {
    ActionProfile(bit<32> size);
}
extern ActionSelector {
    ActionSelector(_ARCH(HashAlgorithm_t) algo, bit<32> size, bit<32> outputWidth);
}
extern Digest<T> {
    Digest();
    void pack(in T data);
}

#undef _ARCH
#undef _NUMBER
#undef _NUMBER_IN_HEADER
#undef _QUOTE
