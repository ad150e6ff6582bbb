"""Checks that a network from a user's file is plain arithmetic, before ONNX Runtime sees it.

ONNX can also loop for ever, call other libraries, and name files to read weights from. The numbers below
are field numbers of onnx.proto, which is read here directly because the `onnx` package is optional.
"""

from collections.abc import Iterator

_OPERATORS = frozenset(
    b"Add AveragePool BatchNormalization Concat Constant Conv Gemm Identity LSTM MatMul MaxPool Mul Relu "
    b"Reshape Sigmoid Softmax Squeeze Sub Tanh Transpose Unsqueeze".split()
)
# For each kind of message: the fields that hold further messages, and the fields that are refused.
_MESSAGES: dict[str, tuple[dict[int, str], tuple[int, ...]]] = {
    "model": ({7: "graph"}, (20, 25)),  # training steps, functions
    "graph": ({1: "node", 5: "tensor"}, (15,)),  # sparse tensors
    "node": ({5: "attribute"}, (7,)),  # another library's operators
    "attribute": ({5: "tensor", 10: "tensor"}, (6, 11, 22, 23)),  # inner graphs, sparse tensors
    "tensor": ({}, (13,)),  # weights in another file
}
_OPERATOR_FIELD = 4
_VARINT, _SIZED = 0, 2
_FIXED_BYTES = {1: 8, 5: 4}


def check_onnx(data: bytes) -> None:
    """Raises ValueError for anything but a self-contained graph of the allowed operators."""
    if data[4:8] == b"ORTM":  # ONNX Runtime would read this as its own format, unchecked
        raise ValueError("The network is not an ONNX file")
    try:
        _check(memoryview(data), "model")
    except (IndexError, KeyError) as error:
        raise ValueError("The network is not an ONNX file") from error


def _check(message: memoryview, kind: str) -> None:
    inner, refused = _MESSAGES[kind]
    for number, value in _sized_fields(message):
        foreign = kind == "node" and number == _OPERATOR_FIELD and bytes(value) not in _OPERATORS
        if foreign or (number in refused and len(value)):
            raise ValueError("The network does more than arithmetic")
        if number in inner:
            _check(value, inner[number])


def _sized_fields(message: memoryview) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        number, wire_type = divmod(key, 8)
        if wire_type == _SIZED:
            size, at = _varint(message, at)
            yield number % 2**29, message[at : at + size]  # as a parser with 32-bit keys would see it
            at += size
        else:
            at = _varint(message, at)[1] if wire_type == _VARINT else at + _FIXED_BYTES[wire_type]


def _varint(message: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for place in range(10):
        value |= (message[at + place] & 0x7F) << 7 * place
        if message[at + place] < 0x80:
            return value, at + place + 1
    raise IndexError(at)
