"""What holds for every kernel. `make test-sanitized` runs this where a stray access cannot go unseen."""

import ast
import sys
import threading
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st

from superellipse_tracker import kernels
from superellipse_tracker.kernels import _native

NAMES = sorted(name for name, value in vars(_native).items() if callable(value))
ODD_FLOATS = [np.nan, np.inf, -np.inf, 0.0, -1.0, 1e-300, 1e30, -1e300]
ODD_INTEGERS = [-1, 0, 1, 77, 2**31, 2**63 - 1, -(2**63)]
REFUSALS = (ValueError, IndexError)


def changed(argument, change):
    """With `change` applied to each array and number in it."""
    if hasattr(argument, "__dict__") or hasattr(argument, "_asdict"):
        parts = argument._asdict() if hasattr(argument, "_asdict") else vars(argument)
        return SimpleNamespace(**{name: changed(part, change) for name, part in parts.items()})
    if isinstance(argument, (tuple, list)):
        return [changed(part, change) for part in argument]
    return change(argument)


def arrays_in(arguments):
    found = []
    changed(arguments, found.append)
    return [value for value in found if isinstance(value, np.ndarray)]


def with_arrays(arguments, change):
    return changed(arguments, lambda value: change(value) if isinstance(value, np.ndarray) else value)


def with_axis_resized(arguments, old, new):
    """In all arrays alike, so that their shapes still agree."""

    def resized(array):
        if old in array.shape:
            array = array.take(np.arange(new) % old, array.shape.index(old))
        return array

    return with_arrays(arguments, resized)


def spoilt(value, rng):
    kind = np.asarray(value).dtype.kind
    if kind not in "fci":
        return value
    odd = ODD_INTEGERS if kind == "i" else ODD_FLOATS
    if not isinstance(value, np.ndarray):
        return odd[rng.integers(len(odd))]
    with np.errstate(over="ignore"):
        others = rng.choice(rng.choice(odd, 2), value.shape).astype(value.dtype)
    return np.where(rng.random(value.shape) < rng.choice([0.02, 0.3, 1]), others, value)


def misaligned(array):
    memory = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    memory[...] = array
    return memory


def in_records(array):
    """Its stride is no multiple of its item's size, as in a PointCloud2."""
    records = np.zeros(array.shape, [("value", array.dtype), ("other", "f8")])
    records["value"] = array
    return records["value"]


LAYOUTS = {
    "by columns": np.asfortranarray,
    "backwards": lambda array: np.flip(np.flip(array).copy()),
    "every other": lambda array: array.repeat(2, -1)[..., ::2],
    "read only": lambda array: np.broadcast_to(array, array.shape),
    "big endian": lambda array: array.astype(array.dtype.newbyteorder(">")),
    "misaligned": misaligned,
    "in records": in_records,
}


def test_every_kernel_is_used_and_has_a_stub_that_takes_as_many_arguments(calls):
    stub = ast.parse((ROOT / "superellipse_tracker/kernels/_native.pyi").read_text())
    counts = {f.name: len(f.args.posonlyargs) for f in stub.body if isinstance(f, ast.FunctionDef)}
    assert counts == {name: len(calls[name][0]) for name in NAMES}


def test_every_kernel_is_held_to_a_reference():
    tests = "".join(path.read_text() for path in (ROOT / "test/kernels").glob("test_*.py"))
    assert [name for name in NAMES if f"kernels.{name}(" not in tests] == []


@pytest.mark.parametrize("name", NAMES)
def test_the_layout_in_memory_does_not_matter_and_arguments_stay_as_they_are(calls, name):
    for arguments in calls[name]:
        kernel, before = getattr(kernels, name), with_arrays(arguments, np.copy)
        for layout, change in LAYOUTS.items():
            np.testing.assert_equal(kernel(*with_arrays(arguments, change)), kernel(*arguments), layout)
        np.testing.assert_equal(arrays_in(arguments), arrays_in(before))


@pytest.mark.parametrize("name", NAMES)
@given(seed=st.integers(0, 10**6))
def test_odd_values_are_refused_or_give_a_result_that_repeats(calls, name, seed):
    rng, kernel = np.random.default_rng(seed), getattr(kernels, name)
    arguments, rate = calls[name][seed % len(calls[name])], rng.choice([0.1, 0.4])
    arguments = changed(arguments, lambda value: spoilt(value, rng) if rng.random() < rate else value)
    with suppress(*REFUSALS, TypeError):  # of a number too large for its type
        first, second = (b"".join(map(bytes, arrays_in([kernel(*arguments)]))) for _ in range(2))
        assert first == second


@pytest.mark.parametrize("name", NAMES)
def test_empty_single_and_long_axes_are_refused_or_give_a_result_that_repeats(calls, name):
    arguments, kernel = calls[name][0], getattr(kernels, name)
    for old in {size for array in arrays_in(arguments) for size in array.shape} - {0}:
        for new in (0, 1, old - 1, old + 1, min(30 * old, 100_000)):
            with suppress(*REFUSALS):
                resized = with_axis_resized(arguments, old, new)
                np.testing.assert_equal(kernel(*resized), kernel(*resized))


@pytest.mark.parametrize("name", NAMES)
def test_one_array_of_another_length_is_refused_or_gives_a_result_that_repeats(calls, name):
    arguments, kernel = calls[name][0], getattr(kernels, name)
    for odd in arrays_in(arguments):
        for cut in (odd[:0], odd[1:], odd[..., 1:], np.concatenate([odd, odd])):
            with suppress(*REFUSALS):
                unequal = with_arrays(
                    arguments, lambda array, odd=odd, cut=cut: cut if array is odd else array
                )
                np.testing.assert_equal(kernel(*unequal), kernel(*unequal))


@pytest.mark.parametrize("name", NAMES)
def test_huge_arrays_and_wrong_types_are_refused(calls, name):
    def huge(array):
        return np.broadcast_to(np.zeros((), array.dtype), (2**40, *array.shape[1:]))

    arguments, kernel = calls[name][0], getattr(kernels, name)
    with pytest.raises(ValueError, match="too large"):
        kernel(*with_arrays(arguments, huge))
    for wrong in (lambda array: array[None], lambda array: np.full(array.shape, "text"), lambda _: None):
        with pytest.raises(TypeError):
            kernel(*with_arrays(arguments, wrong))


def test_a_wrong_shape_is_named():
    with pytest.raises(ValueError, match=r"points must have shape \(7, 3\), not \(7, 2\)"):
        kernels.offsets_from(np.zeros((7, 2)), np.zeros(3), 0, 1)


def test_another_thread_runs_while_a_kernel_does():
    keys, go, ran, interval = np.zeros(10**6, int), threading.Lock(), [], sys.getswitchinterval()
    go.acquire()
    other = threading.Thread(target=lambda: ran.append(go.acquire()))
    sys.setswitchinterval(1000)  # so the interpreter never hands over by itself
    try:
        other.start()
        go.release()
        assert any(len(kernels.run_starts(keys)) and ran for _ in range(5000))
    finally:
        sys.setswitchinterval(interval)
        other.join()
