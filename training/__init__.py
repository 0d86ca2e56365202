"""The recipes and solved cases behind the bundled weights. Not shipped."""
