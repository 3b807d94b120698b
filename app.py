"""The Storms screen, and the dashboard's entry point."""

from hailchi.ui.shared import frame
from hailchi.ui.storms import storms_screen

frame.set_up("Storms")
storms_screen.show()
frame.finish()
