// Macros for the numbered things of PSA and PNA, such as ports. `arch` is `psa` or `pna`.
#define _QUOTE(text) #text

// `Name_t`, which P4Runtime sees as `api_width` bits, and `NameUint_t`, its plain bits.
#define _NUMBER(arch, Name, width, api_width) \
    typedef bit<width> Name##Uint_t; \
    @p4runtime_translation(_QUOTE(p4.org/arch/v1/Name##_t), api_width) \
    type Name##Uint_t Name##_t;

// A number that has a second type for use in headers, and conversions between the two.
#define _NUMBER_IN_HEADER(arch, Name, width, header_width) \
    _NUMBER(arch, Name, width, header_width) \
    _NUMBER(arch, Name##InHeader, header_width, header_width) \
    Name##_t arch##_##Name##_header_to_int(in Name##InHeader_t x) { \
        return (Name##_t) (Name##Uint_t) (Name##InHeaderUint_t) x; \
    } \
    Name##InHeader_t arch##_##Name##_int_to_header(in Name##_t x) { \
        return (Name##InHeader_t) (Name##InHeaderUint_t) (Name##Uint_t) x; \
    }
