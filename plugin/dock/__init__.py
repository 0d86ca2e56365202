"""The dock. It only drives the Processing algorithms, so each job exists once."""
