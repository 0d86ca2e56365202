"""The file formats of WAsP and of the tools that exchange data with it."""
