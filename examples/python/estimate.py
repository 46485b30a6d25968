"""python3 examples/python/estimate.py LIBRARY NETWORK MEASUREMENTS, where LIBRARY is artifacts/publish/libhpcse.so."""

import ctypes
import os
import sys

VERDICTS = ["failed", "partial", "suspect", "unchecked", "corrected", "good"]


class Summary(ctypes.Structure):
    _fields_ = [("objective", ctypes.c_double)] + [
        (name, ctypes.c_int32) for name in ("verdict", "iterations", "degrees_of_freedom", "removed")
    ]


class Sizes(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int32) for name in ("buses", "branches", "meters")]


def main(library: str, network: str, measurements: str) -> int:
    hpcse = ctypes.CDLL(library)
    hpcse.hpcse_message.restype = ctypes.c_char_p

    def check(status: int) -> None:
        if status != 0:
            sys.exit(hpcse.hpcse_message().decode())

    # Without argtypes, ctypes would pass a bare integer as 32 bits, so the handles stay c_int64.
    case, estimator = ctypes.c_int64(), ctypes.c_int64()
    sizes = Sizes()
    check(hpcse.hpcse_read(os.fsencode(network), os.fsencode(measurements), ctypes.byref(case)))
    check(hpcse.hpcse_size(case, ctypes.byref(sizes)))
    check(hpcse.hpcse_prepare(case, None, ctypes.byref(estimator)))

    values, voltages = (ctypes.c_double * sizes.meters)(), (ctypes.c_double * sizes.buses)()
    summary = Summary()
    check(hpcse.hpcse_values(case, values))
    check(hpcse.hpcse_estimate(estimator, values, voltages, None, ctypes.byref(summary)))
    print(f"{VERDICTS[summary.verdict]}: J = {summary.objective:.1f}, V from {min(voltages):.4f} to {max(voltages):.4f} pu")
    check(hpcse.hpcse_explain(estimator))
    print(hpcse.hpcse_message().decode())

    check(hpcse.hpcse_free(estimator))
    check(hpcse.hpcse_free(case))
    return 0 if summary.verdict >= VERDICTS.index("unchecked") else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)
