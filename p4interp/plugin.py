"""All that a target or an extern written in Python needs. See docs/extending.md."""

from typing import TypeAlias

from p4interp import ir
from p4interp.ir import (
    BOOL,
    BitsType,
    Cause,
    Header,
    HeaderUnion,
    Restrictions,
    Stack,
    Struct,
    Varbit,
    VarbitType,
)
from p4interp.ir.hashes import CRC16, CRC32, Crc, HashAlgorithm
from p4interp.ir.target_nodes import Stage
from p4interp.semantics.architecture.arrays import CounterArray, MeterArray, RegisterArray
from p4interp.semantics.architecture.externs import Callback, Extern, Ref, Site, inline
from p4interp.semantics.architecture.hashing import HashBuffer, IfValid, configurable_crc, hash_of
from p4interp.semantics.architecture.services import (
    DigestStream,
    backlog,
    clock,
    clone_replicas,
    join_queue,
    log,
    multicast_replicas,
    random_between,
    require,
)
from p4interp.semantics.architecture.shapes import (
    annotations_of,
    header_of,
    headers_in,
    items_of,
    kind_of,
    mask_of,
    place_in,
    width_of,
)
from p4interp.semantics.architecture.spelling import EntrySpelling
from p4interp.semantics.architecture.steps import (
    Steps,
    advance,
    attempt,
    call,
    clear,
    drop,
    emit,
    evaluate,
    finish,
    forget,
    give,
    goto,
    invoke,
    local,
    reload,
    replicate,
    rewind,
    run,
    send,
    stage,
    when,
)
from p4interp.semantics.architecture.tables import Profile, TableKey, TableSetup
from p4interp.semantics.architecture.target import Target
from p4interp.semantics.architecture.terms import (
    INPUT_LENGTH,
    OUTPUT_LENGTH,
    Term,
    choose,
    concatenate,
    constant,
    lookahead,
    native,
    packet_bytes,
    unspecified,
)
from p4interp.semantics.architecture.usage import Usage
from p4interp.semantics.runtime import state
from p4interp.support.diagnostics import P4Error

# These four are for type annotations. What is inside them is not public.
Block: TypeAlias = ir.Parser | ir.Control
Program: TypeAlias = ir.Program
Runtime: TypeAlias = state.Runtime
Type: TypeAlias = ir.Type

__all__ = [
    "BOOL",
    "CRC16",
    "CRC32",
    "INPUT_LENGTH",
    "OUTPUT_LENGTH",
    "BitsType",
    "Block",
    "Callback",
    "Cause",
    "CounterArray",
    "Crc",
    "DigestStream",
    "EntrySpelling",
    "Extern",
    "HashAlgorithm",
    "HashBuffer",
    "Header",
    "HeaderUnion",
    "IfValid",
    "MeterArray",
    "P4Error",
    "Profile",
    "Program",
    "Ref",
    "RegisterArray",
    "Restrictions",
    "Runtime",
    "Site",
    "Stack",
    "Stage",
    "Steps",
    "Struct",
    "TableKey",
    "TableSetup",
    "Target",
    "Term",
    "Type",
    "Usage",
    "Varbit",
    "VarbitType",
    "advance",
    "annotations_of",
    "attempt",
    "backlog",
    "call",
    "choose",
    "clear",
    "clock",
    "clone_replicas",
    "concatenate",
    "configurable_crc",
    "constant",
    "drop",
    "emit",
    "evaluate",
    "finish",
    "forget",
    "give",
    "goto",
    "hash_of",
    "header_of",
    "headers_in",
    "inline",
    "invoke",
    "items_of",
    "join_queue",
    "kind_of",
    "local",
    "log",
    "lookahead",
    "mask_of",
    "multicast_replicas",
    "native",
    "packet_bytes",
    "place_in",
    "random_between",
    "reload",
    "replicate",
    "require",
    "rewind",
    "run",
    "send",
    "stage",
    "unspecified",
    "when",
    "width_of",
]
