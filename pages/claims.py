"""The Claims screen."""

from hailchi.ui.claims import claims_input, claims_screen
from hailchi.ui.shared import frame

frame.set_up("Claims")
if loaded := claims_input.choose_claims():
    claims_screen.show(loaded)
frame.finish()
