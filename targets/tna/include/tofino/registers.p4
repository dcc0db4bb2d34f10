// Registers, and the actions that read and write one cell at a stroke.

extern Register<T, I> {
    Register(bit<32> size);
    Register(bit<32> size, T initial_value);
    T read(@any_index in I index);
    T write(@any_index in I index, in T value);  // Gives the value back.
    _TOFINO2(void clear(in T value, @optional in T busy);)
}
extern DirectRegister<T> {
    DirectRegister();
    DirectRegister(T initial_value);
    T read();
    T write(in T value);
    _TOFINO2(void clear(in T value, @optional in T busy);)
}

// A value that only the control plane can change.
extern RegisterParam<T> {
    RegisterParam(T initial_value);
    T read();
}

// An approximation from the four highest bits of x, through a table of 16 bytes.
#define _FOUR_BYTES bit<8>, bit<8>, bit<8>, bit<8>
extern MathUnit<T> {
    MathUnit(MathOp_t op, int factor);
    MathUnit(MathOp_t op, int A, int B);  // The factor is A / B.
    MathUnit(bool invert, int<2> shift, int<6> scale,
             tuple<_FOUR_BYTES, _FOUR_BYTES, _FOUR_BYTES, _FOUR_BYTES> data);  // From 15 down.
    T execute(in T x);
}
#undef _FOUR_BYTES

// `execute` runs `apply` on one cell, and gives what that leaves in its second parameter.
// `execute_log` takes each cell in turn. `predicate` has one bit set, which its arguments number.
#if __TARGET_TOFINO__ == 1

#define _PREDICATE U predicate(@optional in bool cmplo, @optional in bool cmphi);
@noWarn("unused")
extern RegisterAction<T, I, U> {
    RegisterAction(Register<_, _> reg);
    U execute(@any_index in I index);
    U execute_log();
    abstract void apply(inout T value, @optional out U rv);
    _PREDICATE
}
extern DirectRegisterAction<T, U> {
    DirectRegisterAction(DirectRegister<T> reg);
    U execute();
    abstract void apply(inout T value, @optional out U rv);
    _PREDICATE
}
#undef _PREDICATE

#else

// For the body of `apply`. `Generic` is empty, or `<U>` where the extern has no type of that name.
#define _IN_APPLY(Generic) \
    U predicate Generic(@optional in bool cmp0, @optional in bool cmp1, \
                        @optional in bool cmp2, @optional in bool cmp3); \
    U address Generic(@optional bit<1> subword); \
    bit<8> min8<V>(in V val, in bit<16> mask, @optional out bit<4> index, \
        @optional in int<8> postmod); \
    bit<8> max8<V>(in V val, in bit<16> mask, @optional out bit<4> index, \
        @optional in int<8> postmod); \
    bit<16> min16<V>(in V val, in bit<8> mask, @optional out bit<3> index, \
        @optional in int<8> postmod); \
    bit<16> max16<V>(in V val, in bit<8> mask, @optional out bit<3> index, \
        @optional in int<8> postmod);

// A register can also be a queue or a stack. When it is full or empty, another method runs.
#define _WITHOUT_INDEX(Result, First, ...) \
    Result execute_log(__VA_ARGS__); \
    Result enqueue(__VA_ARGS__); \
    Result dequeue(__VA_ARGS__); \
    Result push(__VA_ARGS__); \
    Result pop(__VA_ARGS__); \
    @optional abstract void overflow(@optional inout T value, First, __VA_ARGS__); \
    @optional abstract void underflow(@optional inout T value, First, __VA_ARGS__);

#define _MORE @optional out U rv2, @optional out U rv3, @optional out U rv4
@noWarn("unused")
extern RegisterAction<T, H, U> {
    RegisterAction(Register<_, _> reg);
    U execute(@optional @any_index in H index, _MORE);
    void sweep(@optional in U busy);
    abstract void apply(inout T value, @optional out U rv1, _MORE);
    _WITHOUT_INDEX(U, @optional out U rv1, _MORE)
    _IN_APPLY()
}
extern DirectRegisterAction<T, U> {
    DirectRegisterAction(DirectRegister<T> reg);
    U execute(_MORE);
    abstract void apply(inout T value, @optional out U rv, _MORE);
    _IN_APPLY()
}
extern LearnAction<T, H, D, U> {
    LearnAction(Register<T, H> reg);
    U execute(@any_index in H index, _MORE);
    abstract void apply(inout T value, in D digest, in bool learn, @optional out U rv1, _MORE);
    _IN_APPLY()
}
extern MinMaxAction<T, H, U> {
    MinMaxAction(Register<T, _> reg);
    U execute(@optional @any_index in H index, _MORE);
    abstract void apply(inout bit<128> value, @optional out U rv1, _MORE);
    _IN_APPLY()
}
#undef _MORE

// The same four, with N results that each have a type of their own.
#define _TYPES_2 U1, U2
#define _TYPES_3 U1, U2, U3
#define _TYPES_4 U1, U2, U3, U4
#define _MORE_2 out U2 rv2
#define _MORE_3 out U2 rv2, out U3 rv3
#define _MORE_4 out U2 rv2, out U3 rv3, out U4 rv4
#define _WITH_RESULTS(N) \
    extern RegisterAction##N<T, H, _TYPES_##N> { \
        RegisterAction##N(Register<_, _> reg); \
        U1 execute(@any_index in H index, _MORE_##N); \
        abstract void apply(inout T value, out U1 rv1, _MORE_##N); \
        _WITHOUT_INDEX(U1, out U1 rv1, _MORE_##N) \
        _IN_APPLY(<U>) \
    } \
    extern DirectRegisterAction##N<T, _TYPES_##N> { \
        DirectRegisterAction##N(DirectRegister<T> reg); \
        U1 execute(_MORE_##N); \
        abstract void apply(inout T value, out U1 rv1, _MORE_##N); \
        _IN_APPLY(<U>) \
    } \
    extern LearnAction##N<T, H, D, _TYPES_##N> { \
        LearnAction##N(Register<T, H> reg); \
        U1 execute(@any_index in H index, _MORE_##N); \
        abstract void apply(inout T value, in D digest, in bool learn, out U1 rv1, _MORE_##N); \
        _IN_APPLY(<U>) \
    } \
    extern MinMaxAction##N<T, H, _TYPES_##N> { \
        MinMaxAction##N(Register<T, _> reg); \
        U1 execute(@optional @any_index in H index, _MORE_##N); \
        abstract void apply(inout bit<128> value, out U1 rv1, _MORE_##N); \
        _IN_APPLY(<U>) \
    }
_WITH_RESULTS(2)
_WITH_RESULTS(3)
_WITH_RESULTS(4)
#undef _IN_APPLY
#undef _MORE_2
#undef _MORE_3
#undef _MORE_4
#undef _TYPES_2
#undef _TYPES_3
#undef _TYPES_4
#undef _WITHOUT_INDEX
#undef _WITH_RESULTS

#endif

// With `reg`, a selector is stateful: packets can take its members out. That is not modelled.
extern ActionSelector {
    ActionSelector(ActionProfile action_profile, Hash<_> hash, SelectorMode_t mode,
                   bit<32> max_group_size, bit<32> num_groups);
    ActionSelector(ActionProfile action_profile, Hash<_> hash, SelectorMode_t mode,
                   Register<bit<1>, _> reg, bit<32> max_group_size, bit<32> num_groups);
    ActionSelector(bit<32> size, Hash<_> hash, SelectorMode_t mode);
    ActionSelector(bit<32> size, Hash<_> hash, SelectorMode_t mode, Register<bit<1>, _> reg);
}
extern SelectorAction {
    SelectorAction(ActionSelector sel);
    bit<1> execute(@optional in bit<32> index);
    abstract void apply(inout bit<1> value, @optional out bit<1> rv);
}
