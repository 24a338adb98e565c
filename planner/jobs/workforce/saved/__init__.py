"""A saved plan or roster taken up again: what the kinds edit, steer and review share."""
