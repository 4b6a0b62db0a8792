"""Settings for every test, and for the kernels that nbval starts."""

import os

os.environ["TQDM_DISABLE"] = "1"  # progress bars differ from run to run
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test processes already fill the cores
