cdef natural(list digits):
    """Return the number with these digits of naturals.hpp."""
    return int.from_bytes(b"".join([x.to_bytes(4, "little") for x in digits]), "little")
