from gateway.outputs.influx.isolation import Rejection
from gateway.outputs.influx.rejected import set_aside


def test_the_file_is_bounded_and_keeps_the_newest(tmp_path):
    file = tmp_path / "rejected.lp"
    set_aside(file, [Rejection(f"m v={number}", "why") for number in range(100)], max_bytes=200)

    assert sorted(path.name for path in tmp_path.iterdir()) == ["rejected.lp", "rejected.lp.1"]
    assert all(path.stat().st_size <= 200 for path in tmp_path.iterdir())
    assert file.read_text().endswith("# why\nm v=99\n")
