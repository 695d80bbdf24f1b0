"""What a saved notebook keeps of our widgets.

A notebook keeps outputs, and no widget. So whenever a box that holds any of ours is shown, a plain
output goes before it, with their last finished result. Styles leave one of the two in sight: the
widget while it lives, and otherwise the result.
"""
