"""U-nets in two and three dimensions."""

from typing import Any

import torch
from torch import Tensor, nn

from demultiple.errors import require_positive

__all__ = ["UNet"]


class UNet(nn.Module):
    """Halves the window `levels` times, doubling `filters` each time, and ends in tanh.

    Each level has two convolutions of 3 samples along every axis, with ReLU. In 3-D the axis of
    gathers, which is only a few long, is convolved but not halved.
    """

    def __init__(self, dims: int = 2, filters: int = 64, levels: int = 4) -> None:
        super().__init__()
        require_positive(filters=filters, levels=levels)
        self.architecture = {"name": "unet", "dims": dims, "filters": filters, "levels": levels}
        convolution, enlarge = {
            2: (nn.Conv2d, nn.ConvTranspose2d),
            3: (nn.Conv3d, nn.ConvTranspose3d),
        }[dims]
        halving: Any = (1, 2, 2)[-dims:]

        def block(inputs: int, outputs: int) -> nn.Module:
            return nn.Sequential(
                convolution(inputs, outputs, 3, padding=1),
                nn.ReLU(),
                convolution(outputs, outputs, 3, padding=1),
                nn.ReLU(),
            )

        widths = [filters * 2**level for level in range(levels + 1)]
        rising = widths[-2::-1]
        self.pool = (nn.MaxPool2d if dims == 2 else nn.MaxPool3d)(halving)
        self.down = nn.ModuleList(map(block, [1, *widths[:-1]], widths))
        self.enlarge = nn.ModuleList(enlarge(2 * n, n, halving, halving) for n in rising)
        self.up = nn.ModuleList(block(2 * n, n) for n in rising)
        self.last = convolution(filters, 1, 1)

    def forward(self, windows: Tensor) -> Tensor:
        traces, times = windows.shape[-2:]
        multiple = 2 ** len(self.up)
        x = nn.functional.pad(windows, [0, -times % multiple, 0, -traces % multiple])
        skipped: list[Tensor] = []
        for block in self.down:
            x = block(self.pool(x) if skipped else x)
            skipped.append(x)
        for enlarge, block, beside in zip(self.enlarge, self.up, skipped[-2::-1], strict=True):
            x = block(torch.cat([enlarge(x), beside], dim=1))
        return torch.tanh(self.last(x))[..., :traces, :times]
