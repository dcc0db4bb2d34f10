"""One function for each method of the services, under the method's name."""

from p4interp.servers.thrift.calls import externs, management, replication, tables
from p4interp.servers.thrift.calls.registry import HANDLERS

__all__ = ["HANDLERS", "externs", "management", "replication", "tables"]
