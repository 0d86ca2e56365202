"""Scripts for developers: demo, validation, benchmarks and packaging. Not shipped."""
