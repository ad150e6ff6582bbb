"""Readers of other programs' files, one module per format."""

import warnings

from stridemap.core.errors import OLD_PROCESSOR

# On a processor without AVX2, polars gives this warning and then kills the process. An error can be shown.
warnings.filterwarnings("error", OLD_PROCESSOR, RuntimeWarning)
