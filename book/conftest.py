"""Settings for nbval's kernels."""

import os

# A progress bar appears only on a slow machine, so it cannot be part of a stored output.
os.environ["TQDM_DISABLE"] = "1"
