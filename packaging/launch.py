"""The entry point of both bundled programs, which are told apart by their names."""

import sys
from pathlib import Path

from dispatchdesk.solvers.backends.worker_process import WORKER_FLAG, serve

if sys.argv[1:2] == [WORKER_FLAG]:
    serve(sys.argv[2:])
elif Path(sys.executable).stem.endswith("-gui"):
    from dispatchdesk_gui.app import main as open_window

    sys.exit(open_window())
else:
    from dispatchdesk.cli import main

    sys.exit(main())
