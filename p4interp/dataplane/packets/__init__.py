"""Packets in and out: captures, hex, and scapy's objects and notation."""
