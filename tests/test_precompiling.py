import time

import pytest

from planner.precompiling import ANNEALING, EVALUATOR, Kernel, compiling_meanwhile


@pytest.mark.parametrize("kernel", [EVALUATOR, ANNEALING])
def test_each_kernel_names_a_file_of_compiled_code(kernel):
    assert "\n@compiled\n" in kernel.source.read_text()


def test_a_missing_kernel_is_compiled_meanwhile_and_a_slow_one_holds_nothing_up(tmp_path):
    index = tmp_path / "__pycache__" / "loop.run-1.py311.nbi"
    index.parent.mkdir()
    quick = Kernel(tmp_path / "loop.py", f"open({str(index)!r}, 'w').close()")
    slow = Kernel(tmp_path / "other.py", "import time; time.sleep(3600)")
    assert quick.is_missing
    with compiling_meanwhile(quick, slow):
        give_up = time.monotonic() + 120
        while quick.is_missing and time.monotonic() < give_up:
            time.sleep(0.02)
    assert not quick.is_missing
