"""The progress window, made with whatever the computer has.

On Linux that is GTK, which Praat itself needs. Elsewhere it is Tk, which the plugin's own Python and most others
bring, and failing that the system's message box, which has a button but no bar.
"""

from __future__ import annotations

import ctypes
import subprocess
import sys
import threading
from contextlib import suppress
from typing import NamedTuple

TITLE = "pyf0: Working"
_WIDTH = 420  # pixels
_WAITING = "pyf0 is working, and Praat is waiting for it."


class Shown(NamedTuple):
    """`fraction` is None where it is not known how much remains."""

    title: str
    fraction: float | None
    detail: str
    times: str


class Window:
    """This one shows nothing. In the others, closing the window counts as Stop."""

    is_stop_pressed = False

    def show(self, shown: Shown) -> None:
        """Draw, and take the user's clicks."""

    def _press_stop(self, *_: object) -> bool:
        self.is_stop_pressed = True
        return True  # for GTK, which then leaves the window open


_GTK_LABEL = """<child><object class="GtkLabel" id="{}">
    <property name="xalign">0</property><property name="ellipsize">end</property>
</object></child>"""
# It takes no focus, since keys that are typed meanwhile are meant for the editor or for another program.
_GTK_LAYOUT = f"""<interface><object class="GtkDialog" id="window">
    <property name="title">{TITLE}</property><property name="window-position">center</property>
    <property name="default-width">{_WIDTH}</property><property name="border-width">14</property>
    <property name="focus-on-map">False</property>
    <child internal-child="vbox"><object class="GtkBox"><property name="spacing">8</property>
        {_GTK_LABEL.format("title")}
        <child><object class="GtkProgressBar" id="bar"/></child>
        {_GTK_LABEL.format("detail")}
        {_GTK_LABEL.format("times")}
    </object></child>
    <child type="action"><object class="GtkButton" id="stop">
        <property name="label">Stop</property>
    </object></child>
</object></interface>"""


class GtkWindow(Window):
    def __init__(self) -> None:
        self._gtk = gtk = ctypes.CDLL("libgtk-3.so.0")
        if not gtk.gtk_init_check(None, None):
            raise OSError("There is no screen.")
        gtk.gtk_builder_new_from_string.restype = gtk.gtk_builder_get_object.restype = ctypes.c_void_p
        builder = ctypes.c_void_p(gtk.gtk_builder_new_from_string(_GTK_LAYOUT.encode(), ctypes.c_ssize_t(-1)))
        self._parts = {
            name: ctypes.c_void_p(gtk.gtk_builder_get_object(builder, name.encode()))
            for name in ("window", "title", "bar", "detail", "times", "stop")
        }
        self._on_stop = ctypes.CFUNCTYPE(ctypes.c_int)(self._press_stop)
        for name, event in (("stop", b"clicked"), ("window", b"response"), ("window", b"delete-event")):
            gtk.g_signal_connect_data(self._parts[name], event, self._on_stop, None, None, 0)
        gtk.gtk_window_set_keep_above(self._parts["window"], 1)
        gtk.gtk_progress_bar_set_pulse_step(self._parts["bar"], ctypes.c_double(0.03))
        gtk.gtk_widget_show_all(self._parts["window"])

    def show(self, shown: Shown) -> None:
        gtk, bar = self._gtk, self._parts["bar"]
        for name in ("title", "detail", "times"):
            gtk.gtk_label_set_text(self._parts[name], getattr(shown, name).encode(errors="replace"))
        if shown.fraction is None:
            gtk.gtk_progress_bar_pulse(bar)
        else:
            gtk.gtk_progress_bar_set_fraction(bar, ctypes.c_double(shown.fraction))
        while gtk.gtk_events_pending():
            gtk.gtk_main_iteration_do(0)


class TkWindow(Window):
    def __init__(self) -> None:
        import tkinter
        from tkinter import ttk

        self._root = root = tkinter.Tk()
        root.withdraw()
        root.title(TITLE)
        root.resizable(False, False)
        frame = ttk.Frame(root, padding=14)
        self._labels = {name: ttk.Label(frame, width=1) for name in ("title", "detail", "times")}
        self._bar = ttk.Progressbar(frame, length=_WIDTH)
        title, *others = self._labels.values()
        for part in (title, self._bar, *others):
            part.pack(fill="x", pady=3)
        ttk.Button(frame, text="Stop", command=self._press_stop, takefocus=False).pack(anchor="e")
        frame.pack()
        root.protocol("WM_DELETE_WINDOW", self._press_stop)
        root.bind("<Escape>", self._press_stop)
        root.update_idletasks()
        left = (root.winfo_screenwidth() - root.winfo_reqwidth()) // 2
        root.geometry(f"+{left}+{root.winfo_screenheight() // 3}")
        root.attributes("-topmost", True)
        root.deiconify()

    def show(self, shown: Shown) -> None:
        for name, label in self._labels.items():
            label.configure(text=getattr(shown, name))
        if shown.fraction is None:
            self._bar.configure(mode="indeterminate")
            self._bar.step(3)
        else:
            self._bar.configure(mode="determinate", value=100 * shown.fraction)
        self._root.update()


class MessageBox(Window):
    def __init__(self) -> None:
        threading.Thread(target=self._ask, daemon=True).start()

    def _ask(self) -> None:
        if sys.platform == "win32":
            on_top = 0x40000
            is_pressed = ctypes.windll.user32.MessageBoxW(None, f"{_WAITING} OK stops it.", TITLE, on_top)
        else:
            dialog = f'display dialog "{_WAITING}" with title "{TITLE}" buttons {{"Stop"}}'
            is_pressed = subprocess.run(["osascript", "-e", dialog], capture_output=True).returncode == 0
        if is_pressed:
            self._press_stop()


def open_window(is_wanted: bool) -> Window:
    kinds = (TkWindow, MessageBox) if sys.platform in ("win32", "darwin") else (GtkWindow, TkWindow)
    for kind in kinds if is_wanted else ():
        with suppress(Exception):  # the library is missing, or finds no screen
            return kind()
    return Window()
