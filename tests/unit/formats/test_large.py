"""Results too large to hold: memory stays bounded, and files pass their formats' old limits."""
import os
import subprocess
import zipfile

import h5py
import numpy as np
import tap
from numpy.testing import assert_array_equal
from results import SCRATCH, command, write


def test_mat_goes_to_version_7_3():
    count = 3 * 700 * 1001 * 2
    arrays = {"grid_u": np.arange(2.0 * count).view(complex).reshape(3, 700, 1001, 2), "node_body": np.int32([4, 5])}
    random = np.random.default_rng(1)
    others = {"grid_region": random.integers(9, size=(701, 1003), dtype=np.int32), "time": random.random((300007, 1)),
              "points_trace": random.random((2, 1, 140001, 2)), "nodes": random.random((9001, 2))}
    path = write(arrays | others, "mat")
    with path.open("rb") as file:
        assert file.read(128)[124:] == b"\0\2IM"
    with h5py.File(path) as got:
        assert got["grid_u"].attrs["MATLAB_class"] == b"double"
        assert_array_equal(got["grid_u"][()].view(complex).T, arrays["grid_u"], strict=True)
        assert got["node_body"][()].T.tolist() == [[4], [5]]
        for name, values in others.items():
            assert_array_equal(got[name][()].T, values, strict=True)
            assert got[name].attrs["MATLAB_class"] == (b"int32" if name == "grid_region" else b"double")
    assert path.stat().st_size < 1.01 * sum(values.nbytes for values in (arrays | others).values())


def test_npz_beyond_4_gib_in_little_memory():
    """Both files are sparse: blocks of zeros are skipped, not written."""
    count = 2**29 + 1000
    with (SCRATCH / "big.raw").open("wb") as raw:
        raw.seek(8 * count - 8)
        raw.write(np.float64(7).tobytes())
    np.arange(3.0).tofile(SCRATCH / "after.raw")
    writer = subprocess.Popen(command("npz"), stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    writer.stdin.write(f"big 2 {SCRATCH}/big.raw 1 {count}\nafter 2 {SCRATCH}/after.raw 1 3\n".encode())
    writer.stdin.close()
    zeros, peak_kb = bytes(1 << 20), None
    with (SCRATCH / "big.npz").open("wb") as out:
        while block := writer.stdout.read(len(zeros)):
            out.seek(len(block), os.SEEK_CUR) if block == zeros else out.write(block)
            if out.tell() == 4000 << 20:
                with open(f"/proc/{writer.pid}/status") as status:
                    peak_kb = int(status.read().split("VmHWM:")[1].split()[0])
    assert writer.wait() == 0 and peak_kb < 50000
    assert np.load(SCRATCH / "big.npz")["after"].tolist() == [0, 1, 2]
    with zipfile.ZipFile(SCRATCH / "big.npz") as archive, archive.open("big.npy") as entry:
        np.lib.format.read_magic(entry)
        assert np.lib.format.read_array_header_1_0(entry)[0] == (count,)
        assert archive.getinfo("big.npy").file_size == entry.tell() + 8 * count


tap.main(globals())
