"""What p4c's back end for `simple_switch` refuses, and what BMv2 then ignores."""

from p4interp.plugin import Restrictions

from .packet_externs import DEFAULT_DROP_PORT

_PORT = "standard_metadata_t.egress_port"
_TOO_LATE = "ingress has already chosen where the packet goes; egress can only drop or clone it"
_QUEUE_FIELDS = ("enq_timestamp", "enq_qdepth", "deq_timedelta", "deq_qdepth")

RESTRICTIONS = Restrictions(
    compiler="p4c for BMv2",
    table_properties=("counters", "implementation", "meters", "support_timeout"),
    max_lpm_keys=1,
    max_shift_amount_width=8,
    allows_partial_bytes=False,
    allows_division=False,
    allows_reject=False,
    allows_boolean_action_data=False,
    allows_second_apply=False,
    straight_blocks=("vr", "ck", "dep"),
    extern_blocks={
        "clone(I2E)": "ig",
        "clone(E2E)": "eg",
        "clone_preserving_field_list(I2E)": "ig",
        "clone_preserving_field_list(E2E)": "eg",
        "resubmit_preserving_field_list": "ig",
        "recirculate_preserving_field_list": "eg",
        "verify_checksum": "vr",
        "verify_checksum_with_payload": "vr",
        "update_checksum": "ck",
        "update_checksum_with_payload": "ck",
    },
    ignored_writes={
        ("ig", _PORT): "write `egress_spec`; the switch sets `egress_port` after ingress",
        ("eg", _PORT): _TOO_LATE,
        ("eg", "standard_metadata_t.egress_spec"): _TOO_LATE,
        ("eg", "standard_metadata_t.mcast_grp"): _TOO_LATE,
    },
    early_reads={
        ("ig", _PORT): "read `egress_spec`; the switch sets `egress_port` after ingress",
        **{
            ("ig", f"standard_metadata_t.{field}"): "it is set in the queue, so read it in egress"
            for field in _QUEUE_FIELDS
        },
    },
    drop_port=DEFAULT_DROP_PORT,
)
