"""Makes Ctrl-C dependable.

While numba compiles or runs a kernel, a KeyboardInterrupt may come out as some other exception, or
be swallowed in a callback from C. So the key press is noted, and repeated if it was swallowed.
"""

from __future__ import annotations

import _thread
import signal
import sys
import threading

pressed = threading.Event()


def watch() -> None:
    """Take over Ctrl-C for the rest of the process, unless it is being ignored."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _on_press)
        sys.unraisablehook = _on_swallowed


def _on_press(*_: object) -> None:
    pressed.set()
    raise KeyboardInterrupt


def _on_swallowed(error: sys.UnraisableHookArgs) -> None:
    if isinstance(error.exc_value, KeyboardInterrupt):
        again = threading.Timer(0.01, _thread.interrupt_main)
        again.daemon = True
        again.start()
    elif not pressed.is_set():
        sys.__unraisablehook__(error)
