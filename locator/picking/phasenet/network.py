"""PhaseNet's U-net (Zhu and Beroza 2019), in NumPy.

Five levels hold 8 to 128 filters of length 7. Going down, each level convolves and then keeps every fourth
sample; going up, each spreads one sample over four, joins the way down's result of that level in front of its
own, and convolves. Every convolution is followed by batch normalisation and a ReLU, and is padded as
TensorFlow's "same" pads. Arrays are samples × channels.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from locator.picking.phasenet.checkpoint import Tensor

RATE_HZ = 100.0
# The length that it was trained on, which settles how the levels are padded and cropped.
TRAINED_SAMPLES = 3000

_WIDTHS = (8, 16, 32, 64, 128)
_TAPS, _STRIDE = 7, 4
_EPSILON = 1e-3


@dataclass(frozen=True, slots=True, eq=False)
class Layer:
    """A convolution as a matrix that takes ``span`` samples to ``gives`` samples, and then moves by ``step``.

    The batch normalisation is folded into the matrix and the bias. As ``step`` divides ``span``, the places
    where the matrix is applied fall into a few sets that do not overlap, and BLAS reads each set where it
    lies, with no copy of every sample for every tap.
    """

    matrix: Tensor
    bias: Tensor
    span: int
    step: int
    gives: int

    @classmethod
    def convolution(cls, kernel: Tensor, bias: Tensor, stride: int) -> Self:
        """From a kernel of taps × inputs × outputs."""
        gives = 2 if stride == 1 else 1
        matrix = np.zeros((_TAPS + 1, kernel.shape[1], gives, len(bias)), np.float32)
        for given in range(gives):
            matrix[given : given + _TAPS, :, given] = kernel
        return cls(matrix.reshape(-1, gives * len(bias)), bias, _TAPS + 1, gives * stride, gives)

    @classmethod
    def transposed(cls, kernel: Tensor, bias: Tensor) -> Self:
        """Each four samples given take the first four taps of one sample, and the rest of the one before."""
        matrix = np.zeros((2, kernel.shape[1], _STRIDE, len(bias)), np.float32)
        matrix[1] = kernel[:_STRIDE].transpose(1, 0, 2)
        matrix[0, :, : _TAPS - _STRIDE] = kernel[_STRIDE:].transpose(1, 0, 2)
        return cls(matrix.reshape(-1, _STRIDE * len(bias)), bias, 2, 1, _STRIDE)

    def convolve(self, *parts: Tensor) -> Tensor:
        """Of these arrays' channels, side by side."""
        length, stride = parts[0].shape[0], self.step // self.gives
        kept = -(-length // stride)
        return self._apply(parts, ((kept - 1) * stride + _TAPS - length) // 2, kept)

    def spread(self, values: Tensor, length: int) -> Tensor:
        """The transposed convolution, cropped about its middle to ``length``."""
        first = (_TAPS - _STRIDE) // 2 + (_STRIDE * len(values) - length) // 2
        return self._apply([values], 1, first + length)[first:]

    def _apply(self, parts: Sequence[Tensor], padding: int, length: int) -> Tensor:
        (width, given), sets = self.matrix.shape, self.span // self.step
        rows = -(-length // (sets * self.gives))
        padded = np.zeros(((rows + 1) * self.span, width // self.span), np.float32)
        for channels, part in zip(np.hsplit(padded, len(parts)), parts, strict=True):
            channels[padding : padding + len(part)] = part
        result = np.empty((rows, sets, given), np.float32)
        for index in range(sets):
            taken = padded[index * self.step :][: rows * self.span].reshape(rows, width)
            np.matmul(taken, self.matrix, out=result[:, index])
        result += np.tile(self.bias, (sets, self.gives))
        return np.maximum(result, 0, out=result).reshape(-1, len(self.bias))[:length]


@dataclass(frozen=True, slots=True, eq=False)
class Network:
    entry: Layer
    down: tuple[Layer, ...]
    shrink: tuple[Layer, ...]
    grow: tuple[Layer, ...]
    up: tuple[Layer, ...]
    exit_kernel: Tensor
    exit_bias: Tensor

    @classmethod
    def from_tensors(cls, tensors: Mapping[str, Tensor]) -> Self:
        """Raises ``ValueError`` if a tensor is missing, has another shape, or is not finite."""

        def tensor(name: str, *shape: int) -> Tensor:
            if name not in tensors or tensors[name].shape != shape or not np.isfinite(tensors[name]).all():
                raise ValueError(f"it has no usable tensor {name} of shape {shape}")
            return tensors[name]

        def layer(name: str, inputs: int, outputs: int, stride: int = 1, transposed: bool = False) -> Layer:
            conv, norm = name.format("conv"), name.format("bn")
            gamma, beta, mean, variance = (
                tensor(f"{norm}/{part}", outputs)
                for part in ("gamma", "beta", "moving_mean", "moving_variance")
            )
            if transposed:
                kernel = tensor(f"{conv}/kernel", _TAPS, 1, outputs, inputs)[:, 0].transpose(0, 2, 1)
            else:
                kernel = tensor(f"{conv}/kernel", _TAPS, 1, inputs, outputs)[:, 0]
            bias = tensor(f"{conv}/bias", outputs) if f"{conv}/bias" in tensors else 0
            gain = gamma / np.sqrt(variance + _EPSILON)
            folded = kernel * gain, beta + (bias - mean) * gain
            return Layer.transposed(*folded) if transposed else Layer.convolution(*folded, stride)

        inputs, upper = (_WIDTHS[0], *_WIDTHS), list(enumerate(_WIDTHS[:-1]))
        return cls(
            entry=layer("Input/input_{}", 3, _WIDTHS[0]),
            down=tuple(
                layer(f"DownConv_{n}/down_{{}}1_{n + 1}", inputs[n], width) for n, width in enumerate(_WIDTHS)
            ),
            shrink=tuple(
                layer(f"DownConv_{n}/down_{{}}3_{n + 1}", width, width, _STRIDE) for n, width in upper
            ),
            grow=tuple(
                layer(f"UpConv_{n}/up_{{}}0_{n + 1}", 2 * width, width, transposed=True) for n, width in upper
            ),
            up=tuple(layer(f"UpConv_{n}/up_{{}}1_{n + 1}", 2 * width, width) for n, width in upper),
            exit_kernel=tensor("Output/output_conv/kernel", 1, 1, _WIDTHS[0], 3)[0, 0].T.copy(),
            exit_bias=tensor("Output/output_conv/bias", 3)[:, None],
        )

    def probabilities(self, window: Tensor) -> Tensor:
        """From samples × (east, north, up), each of mean 0 and deviation 1, to (P, S) × samples."""
        values, skipped = self.entry.convolve(window), []
        for down, shrink in zip(self.down, self.shrink, strict=False):
            skipped.append(down.convolve(values))
            values = shrink.convolve(skipped[-1])
        values = self.down[-1].convolve(values)
        for grow, up, skip in zip(self.grow[::-1], self.up[::-1], skipped[::-1], strict=True):
            values = up.convolve(skip, grow.spread(values, len(skip)))
        logits = self.exit_kernel @ values.T + self.exit_bias
        odds = np.exp(logits - logits.max(axis=0))
        return odds[1:] / odds.sum(axis=0)
