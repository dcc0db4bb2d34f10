from p4interp.dataplane.live.wires import MAX_HELD_BYTES, QUEUE_FRAMES, Shape, Wire

MILLISECOND = 10**6


def test_frames_queue_for_the_bandwidth_and_then_travel():
    delivered = []
    wire = Wire(Shape(5 * MILLISECOND, 8 * 10**6), delivered.append)
    assert all(wire.accept(bytes([n]) * 1000, 0) for n in range(3))
    assert wire.backlog(MILLISECOND) == (2, 2 * MILLISECOND)
    wire.advance(7 * MILLISECOND)
    assert ([frame[0] for frame in delivered], wire.next_due) == ([0, 1], 8 * MILLISECOND)


def test_what_a_wire_holds_is_bounded():
    slow, long = Wire(Shape(0, 10**6), print), Wire(Shape(10**9), print)
    assert sum(slow.accept(bytes(1024), 0) for _ in range(100)) == QUEUE_FRAMES
    assert sum(long.accept(bytes(2**14), 0) for _ in range(2000)) == MAX_HELD_BYTES // 2**14
