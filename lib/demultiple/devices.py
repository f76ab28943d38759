"""Choosing where to compute. PyTorch is imported only for work that needs it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from contextvars import copy_context
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import ThreadpoolController

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.runtime import threads

if TYPE_CHECKING:
    import torch

__all__: list[str] = []

WORTH_A_THREAD = 1 << 23  # multiplications


def find_device(name: str) -> torch.device:
    """Return the device called `name` (cpu, cuda, cuda:1, mps), if it can hold a tensor."""
    import torch

    try:
        device = torch.device(name)
        torch.zeros(1, device=device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        reason = str(error).splitlines()[0].split(". ")[0][:100]
        raise InputError(
            f"device={name} cannot be used here ({reason}).",
            "Use device=cpu, or cuda or mps with a build of PyTorch that has them.",
        ) from None
    return device


def has_bfloat16(device: torch.device) -> bool:
    """Tell whether the device computes in bfloat16 itself. Emulated, it is slower than float32."""
    import torch

    if device.type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    wide = torch.backends.cpu.get_cpu_capability() == "AVX512"  # ATEN_CPU_CAPABILITY can lower it
    return device.type == "cpu" and wide and torch.cpu._is_avx512_bf16_supported()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep NumPy's and SciPy's products on the calling thread, for work that makes many small ones.

    BLAS's threads spin while they wait for each other. If other programs use the cores, each
    product then costs a turn of the scheduler, and the work takes tens of times longer.
    """
    alone = threads() == 1
    with nullcontext() if alone else _libraries(len(sys.modules)).limit(limits=1, user_api="blas"):
        yield


@lru_cache(maxsize=1)
def _libraries(_modules: int) -> ThreadpoolController:
    """The search is slow, and only an import can load another library."""
    return ThreadpoolController()


def _shared_product(left: Array, right: Array) -> Array:
    """Deal out the rows, or a stack's matrices, to threads that sleep while they wait."""
    count = min(threads(), len(left), left.size * right.shape[-1] // WORTH_A_THREAD)
    if count < 2:
        return np.matmul(left, right)
    rights = np.array_split(right, count) if right.ndim > 2 else [right] * count
    context = copy_context()  # which holds the caller's np.errstate

    def multiply(first: Array, second: Array) -> Array:
        return context.copy().run(lambda: np.matmul(first, second))

    with ThreadPoolExecutor(count) as pool:
        return np.concatenate(list(pool.map(multiply, np.array_split(left, count), rights)))


def matrix_product(name: str) -> Callable[[Array, Array], Array]:
    """Return `@` for two matrices or two stacks, done on a device. Use it under `serial_blas`.

    `cpu:0` takes the way that a GPU would.
    """
    if name == "cpu":
        return _shared_product
    import torch

    device = find_device(name)

    def multiply(left: Array, right: Array) -> Array:
        first, second = (torch.as_tensor(np.array(x), device=device) for x in (left, right))
        return (first @ second).cpu().numpy()

    return multiply
