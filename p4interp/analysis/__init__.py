"""What can be said of a program before a packet is sent."""
